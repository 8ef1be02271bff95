/** Files that are not read. Each is named for what it is, with the way to one that is. */
import { InputError } from '../../input/problems.js';

const CONVERT = 'convert it with "ogr2ogr out.gpkg FILE", or export a GeoPackage or GeoJSON';
const SAVE = 'save it as .xlsx or CSV';
const UNPACK = 'unpack it, or pack it as a zip file';
const EXPORT = 'export the layer itself as a GeoPackage or GeoJSON';

/** Enough for the mark of a tar file, and for the root element of an XML document. */
const HEAD_BYTES = 1024;

interface ForeignFormat {
  /** Completes "is …". */
  readonly is: string;
  readonly advice: string;
  readonly ending?: RegExp;
  /** Tested against the file's first bytes, read as Latin-1. */
  readonly mark?: RegExp;
}

const xml = (root: string) => new RegExp(`^(?:\xef\xbb\xbf)?\\s*(?=<)[^]*?<(?:\\w+:)?(?:${root})[\\s>/]`, 'i');

const FORMATS: readonly ForeignFormat[] = [
  {
    is: 'a web page, as a download that failed or needed a login leaves',
    advice: 'fetch the data again',
    mark: xml('html|!doctype html'),
  },
  { is: "a map server's error report", advice: 'fetch the data again', mark: xml('(?:Service)?ExceptionReport') },
  { is: 'a pointer of Git LFS', advice: 'run "git lfs pull"', mark: /^version https:\/\/git-lfs/ },
  { is: 'KML', advice: CONVERT, ending: /\.km[lz]$/i, mark: xml('kml') },
  { is: 'GML', advice: CONVERT, ending: /\.gml$/i, mark: xml('FeatureCollection') },
  { is: 'XML', advice: CONVERT, mark: /^(?:\xef\xbb\xbf)?\s*<\?xml/ },
  { is: 'FlatGeobuf', advice: CONVERT, ending: /\.fgb$/i },
  { is: 'Parquet', advice: CONVERT, ending: /\.(?:geo)?parquet$/i },
  { is: 'a MapInfo table', advice: CONVERT, ending: /\.mi[fd]$/i, mark: /^!table\s/i },
  { is: 'a CAD drawing', advice: CONVERT, ending: /\.d(?:xf|wg|gn)$/i },
  { is: 'an Access database or personal geodatabase', advice: CONVERT, ending: /\.(?:mdb|accdb)$/i },
  { is: 'a database but no GeoPackage', advice: CONVERT, ending: /\.(?:sqlite|geodatabase|mbtiles)$/i },
  { is: 'a map project or layer file', advice: EXPORT, ending: /\.(?:qg[sz]|qlr|aprx|mxd|lyrx?|[lmp]pkx?)$/i },
  { is: 'a part of a Shapefile', advice: 'name its .shp', ending: /\.(?:dbf|shx|prj|cpg)$/i },
  { is: 'a part of a file geodatabase', advice: 'name its whole .gdb folder', ending: /\.gdbtabl[ex]$/i },
  { is: 'a workbook in another format than .xlsx', advice: SAVE, ending: /\.(?:xlsb|ods|numbers)$/i },
  {
    is: 'an old Excel workbook, or one with a password',
    advice: `${SAVE}, without one`,
    mark: /^\xd0\xcf.\xe0\xa1\xb1/,
  },
  { is: 'a 7-Zip archive', advice: UNPACK, mark: /^7z\xbc\xaf/ },
  { is: 'a RAR archive', advice: UNPACK, ending: /\.rar$/i },
  { is: 'a tar archive', advice: UNPACK, mark: /^.{257}ustar[\0 ]{1,2}[0\0]/s },
  { is: 'packed by bzip2, xz or zstd', advice: UNPACK, mark: /^(?:BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/ },
  { is: 'a PDF document', advice: EXPORT, mark: /^%PDF-/ },
  { is: 'a picture', advice: EXPORT, mark: /^(?:\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*)/ },
];

/** Throws an InputError if the name, or the content where it is given, shows such a format. `subject` starts it. */
export function checkNotForeign(name: string, bytes?: Buffer, subject = 'is'): void {
  const head = bytes?.toString('latin1', 0, HEAD_BYTES) ?? '';
  const format = FORMATS.find(({ ending, mark }) => ending?.test(name) || mark?.test(head));
  if (format) throw new InputError(`${subject} ${format.is}; ${format.advice}`);
}
