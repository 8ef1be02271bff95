/** Coordinate systems that a file names by their number. */
import { InputError } from '../../../input/problems.js';
import { loadGdal } from '../gdal/gdal.js';
import type { FindSystem, Reprojection } from './degrees.js';
import { reprojectionOf } from './projection.js';

/** Loads GDAL for its list of systems. Each gets the text that a `.prj` would have, so the same rules apply. */
export async function loadSystems(): Promise<FindSystem> {
  const gdal = await loadGdal();
  const known = new Map<number, Reprojection | InputError>();
  const lookUp = (code: number) => {
    const prj = gdal.prjOf(`EPSG:${code}`) ?? gdal.prjOf(`ESRI:${code}`);
    try {
      if (prj) return reprojectionOf(prj);
      return new InputError(`its coordinate system ${code} is unknown; export it in WGS 84 (EPSG:4326)`);
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  };
  return (code) => {
    const found = known.get(code) ?? lookUp(code);
    known.set(code, found);
    if (found instanceof InputError) throw found;
    return found;
  };
}
