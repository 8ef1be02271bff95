/** The layers of a JSON text, which may be GeoJSON, TopoJSON or Esri JSON. */
import { isObject } from '../../../input/objects.js';
import { InputError, show } from '../../../input/problems.js';
import { type FeatureAccess, readGeoJson } from '../geojson/features.js';
import { typeOf } from '../geojson/geometry.js';
import { PLAIN_DEGREES } from '../geometry/degrees.js';
import { loadSystems } from '../geometry/systems.js';
import type { Layer } from '../layer.js';
import { isEsriJson, readEsriJson } from './esri.js';
import { scanJson } from './scanner.js';
import { collectionsOfTopology } from './topojson.js';

/** A `crs` or an Esri `wkid`, up to the number in it. */
const SYSTEM_CODE = /"(?:crs"\s*:[^}]{0,200}?|(?:latestW|w)kid"\s*:\s*"?)\b(\d{4,6})\b/g;

/** `name` is that of the file. Throws an InputError if the text is none of these formats. */
export async function openJson(text: string, name: string): Promise<Layer[]> {
  const { document, ...items } = scanJson(text);
  if (isObject(document) && !['feature', 'topology'].includes(typeOf(document))) checkNotFromArcGis(document);
  const access = { ...items, findSystem: namesOtherSystem(text) ? await loadSystems() : undefined };
  if (isObject(document) && typeOf(document) === 'topology') {
    const repeated = items.repeatedKeys(document);
    const parsed = { ...access, open: (item: unknown) => item, repeatedKeys: () => repeated };
    return collectionsOfTopology(document).map(([object, collection]) => ({
      ...featureLayer(object, collection, 'properties', parsed),
      path: [object],
      records: (source) => readGeoJson(collection(), source, parsed),
    }));
  }
  const layer = featureLayer(name, () => document, isEsriJson(document) ? 'attributes' : 'properties', access);
  const records: Layer['records'] = (source) =>
    isEsriJson(document) ? readEsriJson(document, source, access) : readGeoJson(document, source, access);
  return [{ ...layer, path: [], records }];
}

/** Most files are in plain degrees, and must not wait for the list of all systems to load. */
function namesOtherSystem(text: string): boolean {
  for (const [, code] of text.matchAll(SYSTEM_CODE)) if (!PLAIN_DEGREES.includes(Number(code))) return true;
  return false;
}

function featureLayer(name: string, documentOf: () => unknown, key: string, { open }: FeatureAccess) {
  const items = (): unknown[] => {
    const document = documentOf();
    return isObject(document) && Array.isArray(document.features) ? document.features : [document];
  };
  return {
    name,
    isEmpty: () => items().length === 0,
    hasPlaces() {
      const first = open(items()[0]);
      const geometry = isObject(first) && isObject(first.geometry) ? first.geometry : {};
      return !typeOf(geometry).endsWith('linestring') && !('paths' in geometry);
    },
    *columns() {
      for (const item of items()) {
        const feature = open(item);
        if (isObject(feature) && isObject(feature[key])) yield* Object.keys(feature[key]);
      }
    },
  };
}

/** An ArcGIS server answers with status 200 whatever happened, so its other answers get saved as if they were data. */
function checkNotFromArcGis(document: Record<string, unknown>): void {
  const query = "fetch the layer's /query?where=1%3D1&outFields=*&f=geojson";
  if (Array.isArray(document.features)) return;
  if (isObject(document.error)) {
    const { code, message } = document.error;
    throw new InputError(
      `is an ArcGIS server's error ${show(code)}, ${show(message)}; mend the request and fetch it again`,
    );
  }
  if (['currentVersion', 'layers', 'operationalLayers', 'objectIds'].some((key) => key in document)) {
    throw new InputError(`is an ArcGIS description of a service, map or layer, and not its features; ${query}`);
  }
}
