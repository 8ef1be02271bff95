/** From a path to records: the one place that knows the formats of coverage files. */
import type { Fields } from './fields.js';
import { readGeoJson } from './geojson.js';
import { Refusal, type Report } from './problems.js';
import type { CoverageRecord } from './record.js';
import { lineAt, readTextFile } from './text-file.js';

/** Reports the problems of single features, and throws a Refusal if the file cannot be read at all. */
export async function readCoverageFile(path: string, defaults: Fields, report: Report): Promise<CoverageRecord[]> {
  const { text, modified } = await readTextFile(path);
  return readGeoJson(parseJson(text), { name: path, modified, defaults }, report);
}

function parseJson(text: string): unknown {
  if (text.trim() === '') throw new Refusal('is empty');
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = (error as SyntaxError).message
      .replace(/(?: in JSON)? at position (\d+).*/s, (_, offset) => ` at ${placeIn(text, Number(offset))}`)
      .replace(/\s+/g, ' ');
    throw new Refusal(`is not GeoJSON: ${cause}`);
  }
}

/** With the column, since many tools write a whole file on one line. */
function placeIn(text: string, offset: number): string {
  return `line ${lineAt(text, offset)}, column ${offset - text.lastIndexOf('\n', offset - 1)}`;
}
