import { loadSettings } from '../../config/load.js';
import { featureCollection } from '../../coverage/export/geojson.js';
import { featureOfRecord } from '../../coverage/export/records.js';
import { printPieces } from '../output.js';
import { withProgress } from '../progress.js';

/** Prints the records of `coverage` in their order, which settles ties. */
export async function runExport(file: string): Promise<void> {
  const { coverage } = await withProgress((onProgress) => loadSettings(file, { onProgress }));
  await printPieces(featureCollection(coverage.records.map(featureOfRecord)));
}
