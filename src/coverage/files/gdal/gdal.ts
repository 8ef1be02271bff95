/**
 * GDAL, as gdal3.js builds it for WebAssembly. It sees only a file system in memory, into which files are copied.
 *
 * This calls the package's WebAssembly module and not its wrapper, which finds its own files only relative to the
 * working directory, and tries every driver on a file.
 */
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { InputError } from '../../../input/problems.js';

/** The part of Emscripten's interface that is used here. */
interface WasmModule {
  ccall<Result = number>(name: string, returns: string | null, types: string[], values: unknown[]): Result;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  setValue(pointer: number, value: number, type: '*'): void;
  getValue(pointer: number, type: '*'): number;
  stringToUTF8(text: string, pointer: number, bytes: number): void;
  UTF8ToString(pointer: number): string;
  readonly FS: {
    mkdirTree(path: string): void;
    writeFile(path: string, bytes: Uint8Array, options: { canOwn: boolean }): void;
    readFile(path: string): Uint8Array;
    unlink(path: string): void;
  };
}

/** A pointer to an open file. */
export type Dataset = number;

const OPEN_AS_VECTOR = 0x04;
const SETTINGS = {
  PROJ_LIB: '/usr/share/proj',
  GDAL_DATA: '/usr/share/gdal',
  GDAL_NUM_THREADS: '0',
  PG_USE_COPY: 'YES',
  // In degrees. An arc of 5 km radius stays within 20 cm of its line.
  OGR_ARC_STEPSIZE: '1',
};

let loading: Promise<Gdal> | undefined;
let loaded: Gdal | undefined;

/** Takes a second or two the first time in a thread. */
export function loadGdal(): Promise<Gdal> {
  loading ??= start();
  return loading;
}

/** Gives back the memory of all that was opened. */
export function closeDatasets(): void {
  loaded?.closeAll();
}

async function start(): Promise<Gdal> {
  const require = createRequire(import.meta.url);
  const assets = dirname(require.resolve('gdal3.js'));
  const errors: string[] = [];
  const module: WasmModule = await require('gdal3.js/build/package/gdal3WebAssembly.js')({
    locateFile: (name: string) => join(assets, name),
    preRun: [({ ENV }: { ENV: object }) => Object.assign(ENV, SETTINGS)],
    print() {},
    printErr(line: string) {
      if (line.startsWith('ERROR') && errors.length === 0) errors.push(line.replace(/^ERROR \d+: /, ''));
    },
  });
  loaded = new Gdal(module, errors);
  return loaded;
}

/** Its methods throw an InputError with the first error that GDAL reports. */
export class Gdal {
  readonly #module: WasmModule;
  readonly #errors: string[];
  readonly #datasets: Dataset[] = [];
  readonly #files: string[] = [];
  #opened = 0;

  constructor(module: WasmModule, errors: string[]) {
    this.#module = module;
    this.#errors = errors;
    this.#call('GDALAllRegister');
  }

  /** Opens `name` with this driver alone. `files` has it, or if it is a folder, the files in it by their paths. */
  open(driver: string, name: string, files: ReadonlyMap<string, Uint8Array>): Dataset {
    const folder = `/input/${this.#opened++}`;
    for (const [path, bytes] of files) {
      this.#module.FS.mkdirTree(`${folder}/${path}`.replace(/\/[^/]*$/, ''));
      this.#module.FS.writeFile(`${folder}/${path}`, bytes, { canOwn: true });
      this.#files.push(`${folder}/${path}`);
    }
    return this.#checked([driver], (drivers) => {
      const dataset = this.#call('GDALOpenEx', `${folder}/${name}`, OPEN_AS_VECTOR, drivers, 0, 0);
      if (dataset) this.#datasets.push(dataset);
      return dataset;
    });
  }

  /** What `ogrinfo -json` prints with these arguments. */
  describe(dataset: Dataset, args: readonly string[]): unknown {
    const text = this.#checked(['-json', ...args], (list) => {
      const options = this.#call('GDALVectorInfoOptionsNew', list, 0);
      const result = this.#call('GDALVectorInfo', dataset, options);
      this.#call('GDALVectorInfoOptionsFree', options);
      return result;
    });
    return JSON.parse(this.#takeText(text));
  }

  /** The file that `ogr2ogr` writes with these arguments. */
  translate(dataset: Dataset, name: string, args: readonly string[]): Buffer {
    const path = `/tmp/${name}`;
    this.#checked(args, (list) => {
      const options = this.#call('GDALVectorTranslateOptionsNew', list, 0);
      const inputs = this.#pointers([dataset]);
      const output = options && this.#call('GDALVectorTranslate', path, 0, 1, inputs, options, 0);
      this.#call('GDALVectorTranslateOptionsFree', options);
      this.#module._free(inputs);
      if (output) this.#call('GDALClose', output);
      return output;
    });
    const { buffer, byteOffset, length } = this.#module.FS.readFile(path);
    this.#module.FS.unlink(path);
    return Buffer.from(buffer, byteOffset, length);
  }

  /** The text that a `.prj` has for a coordinate system, given as WKT or such as `EPSG:2277`. Undefined if unknown. */
  prjOf(definition: string): string | undefined {
    // Only OGC's form can state a datum's shift.
    this.#call('CPLSetConfigOption', 'OSR_WKT_FORMAT', definition.includes('BOUNDCRS') ? 'WKT1' : 'WKT1_ESRI');
    const system = this.#call('OSRNewSpatialReference', '');
    const result = this.#pointers([0]);
    const failed =
      this.#call('OSRSetFromUserInput', system, definition) || this.#call('OSRExportToWkt', system, result);
    const text = this.#takeText(this.#module.getValue(result, '*'));
    this.#module._free(result);
    this.#call('OSRDestroySpatialReference', system);
    this.#call('CPLSetConfigOption', 'OSR_WKT_FORMAT', 0);
    return failed ? undefined : text.replace(/,VERTCS\[.*/s, '');
  }

  closeAll(): void {
    for (const dataset of this.#datasets.splice(0)) this.#call('GDALClose', dataset);
    for (const path of this.#files.splice(0)) this.#module.FS.unlink(path);
  }

  /** Calls `run` with the texts as a C list, and gives the pointer that it returns. */
  #checked(texts: readonly string[], run: (list: number) => number): number {
    const strings = texts.map((text) => {
      const bytes = Buffer.byteLength(text) + 1;
      const pointer = this.#module._malloc(bytes);
      this.#module.stringToUTF8(text, pointer, bytes);
      return pointer;
    });
    const list = this.#pointers([...strings, 0]);
    this.#errors.length = 0;
    this.#call('CPLErrorReset');
    const result = run(list);
    for (const pointer of [list, ...strings]) this.#module._free(pointer);
    if (result && this.#errors.length === 0) return result;
    throw unreadable(this.#errors[0] ?? 'it does not know the format');
  }

  #call(name: string, ...values: (string | number)[]): number {
    try {
      return this.#module.ccall(
        name,
        'number',
        values.map((value) => typeof value),
        values,
      );
    } catch (error) {
      // A C++ exception or a trap, as when a damaged file states an absurd size.
      throw unreadable(this.#errors[0] ?? (error instanceof Error ? error.message : 'it gave up'));
    }
  }

  #pointers(values: readonly number[]): number {
    const list = this.#module._malloc(4 * values.length);
    for (const [i, value] of values.entries()) this.#module.setValue(list + 4 * i, value, '*');
    return list;
  }

  #takeText(pointer: number): string {
    const text = this.#module.UTF8ToString(pointer);
    this.#module._free(pointer);
    return text;
  }
}

/** Enough for GDAL's cause without the SQL that it quotes. */
const MAX_CAUSE = 200;

function unreadable(cause: string): InputError {
  const plain = cause.replace(/\/input\/\d+\//g, '').slice(0, MAX_CAUSE);
  return new InputError(`is damaged, cut off or of another format (GDAL: ${plain}); fetch or export it again`);
}
