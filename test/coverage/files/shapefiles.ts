/** Writes the parts of a small Shapefile. */
import AdmZip from 'adm-zip';

const ints = (...numbers) => Buffer.from(Int32Array.from(numbers).buffer);
const doubles = (numbers) => Buffer.from(Float64Array.from(numbers).buffer);

/** A shape is null, a point as [x, y], or a list of rings. */
function contentOf(shape) {
  if (!shape) return ints(0);
  if (typeof shape[0] === 'number') return Buffer.concat([ints(1), doubles(shape)]);
  const starts = shape.map((_, i) => shape.slice(0, i).flat().length);
  const counts = ints(shape.length, shape.flat().length, ...starts);
  return Buffer.concat([ints(5), Buffer.alloc(32), counts, doubles(shape.flat(2))]);
}

export function shp(...shapes) {
  const records = shapes.map(contentOf).flatMap((content, i) => [ints(i + 1, content.length / 2).swap32(), content]);
  const file = Buffer.concat([Buffer.alloc(100), ...records]);
  file.writeInt32BE(9994, 0);
  file.writeInt32BE(file.length / 2, 24);
  file.writeInt32LE(typeof shapes[0]?.[0] === 'number' ? 1 : 5, 32);
  return file;
}

/** The index of a `.shp` that `shp` wrote, with its shapes in this order. */
export function shx(file, ...order) {
  const entries = [];
  for (let at = 100; at < file.length; at += 8 + 2 * file.readUInt32BE(at + 4)) {
    entries.push(ints(at / 2, file.readUInt32BE(at + 4)).swap32());
  }
  return Buffer.concat([file.subarray(0, 100), ...order.map((i) => entries[i])]);
}

/** `types` has the dBASE type of each column. Text is written byte for byte. */
export function dbf(types, ...rows) {
  const width = 40;
  const names = Object.keys(types);
  const header = Buffer.alloc(32 * (names.length + 1) + 1);
  header.writeUInt32LE(rows.length, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(1 + width * names.length, 10);
  for (const [i, name] of names.entries()) {
    header.write(name.padEnd(11, '\0') + types[name], 32 * (i + 1));
    header[32 * (i + 1) + 16] = width;
  }
  header[header.length - 1] = 0x0d;
  const lines = rows.map(
    (row) => (row.deleted ? '*' : ' ') + names.map((name) => (row[name] ?? '').padEnd(width)).join(''),
  );
  return Buffer.concat([header, Buffer.from(lines.join(''), 'latin1')]);
}

export function zip(files) {
  const archive = new AdmZip();
  for (const [name, content] of Object.entries(files)) archive.addFile(name, Buffer.from(content));
  return archive.toBuffer();
}

export const geographic = (datum, spheroid = '6378137.0,298.257222101') =>
  `GEOGCS["GCS",DATUM["${datum}",SPHEROID["S",${spheroid}]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`;

export const projected = (base, projection, parameters, unit = '"Meter",1.0') =>
  `PROJCS["Grid",${base},PROJECTION["${projection}"],${Object.entries(parameters).map(([name, value]) => `PARAMETER["${name}",${value}]`)},UNIT[${unit}]]`;
