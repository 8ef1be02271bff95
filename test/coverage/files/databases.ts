/** Writes GeoPackages and file geodatabases, with the wrapper that gdal3.js has for its users. */
import { createRequire } from 'node:module';

let count = 0;

/** `layers` has GeoJSON text by the layer's name, or `{ text, srs, type }`. `args` are those of ogr2ogr. */
async function write(driver, layers, args) {
  const gdal = await createRequire(import.meta.url)('gdal3.js/node.js')({ errorHandler() {} });
  const { FS } = gdal.Module;
  const name = `made${count++}`;
  const elements = Object.entries(layers).map(([layer, given], i) => {
    const { text = given, ending = 'geojson', srs, type } = given;
    FS.writeFile(`/input/${name}_${i}.${ending}`, text);
    const source = `<SrcDataSource>/input/${name}_${i}.${ending}</SrcDataSource><SrcLayer>${name}_${i}</SrcLayer>`;
    const more = [srs && `<LayerSRS>${srs}</LayerSRS>`, type && `<GeometryType>wkb${type}</GeometryType>`];
    return `<OGRVRTLayer name="${layer}">${source}${more.join('')}</OGRVRTLayer>`;
  });
  FS.writeFile(`/input/${name}.vrt`, `<OGRVRTDataSource>${elements.join('')}</OGRVRTDataSource>`);
  const [dataset] = (await gdal.open(`/input/${name}.vrt`)).datasets;
  const { local } = await gdal.ogr2ogr(dataset, ['-f', driver, ...args]);
  return { FS, local };
}

export async function geoPackage(layers, ...args) {
  const { FS, local } = await write('GPKG', layers, args);
  return Buffer.from(FS.readFile(local));
}

/** Its files, by their paths under `folder`. */
export async function geodatabase(folder, layers, ...args) {
  const { FS, local } = await write('OpenFileGDB', layers, args);
  const names = FS.readdir(local).filter((name) => !name.startsWith('.'));
  return Object.fromEntries(names.map((name) => [folder + name, Buffer.from(FS.readFile(`${local}/${name}`))]));
}
