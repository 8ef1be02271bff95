/** The area that a tool works on: a box, or the polygons of a GeoJSON file. */
import { inFile } from '../config/problems.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { extentOf, split } from '../location/geometry/boxes.js';
import type { Box, Polygon } from '../location/location.js';
import { readRegionFile } from '../prefill/files/region-file.js';
import { TargetArea } from '../prefill/region/target-area.js';
import { DEMO, demoCounties } from './coverage-files.js';

export function areaOfRecords(records: readonly CoverageRecord[]): TargetArea {
  return new TargetArea(records.flatMap(({ region }) => region?.shapes ?? []));
}

export function areaOfBox(box: Box): TargetArea {
  return new TargetArea(
    split(extentOf(box)).map(({ west, south, east, north }): Polygon => {
      // An edge takes the short way round, so a wide box needs corners in the middle.
      const middle = (west + east) / 2;
      const ring = [west, south, middle, south, east, south, east, north, middle, north, west, north, west, south];
      return { kind: 'Polygon', rings: [Float64Array.from(ring)] };
    }),
  );
}

/** Throws a ConfigError. */
export async function readTargetArea(file: string): Promise<TargetArea> {
  if (file === DEMO) return areaOfRecords(await demoCounties());
  return new TargetArea(await inFile(file, readRegionFile));
}
