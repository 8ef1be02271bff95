/** Which of a file's layers are read, and their records. */
import { attempt, InputError, show } from '../../input/problems.js';
import type { CoverageRecord } from '../records/record.js';
import { keyOfColumn, spellingOf } from './columns/columns.js';
import { namesInBraces, STRAY_BRACES } from './columns/templates.js';
import type { Layer } from './layer.js';
import type { Source } from './source.js';

/** More than NENA's template has. */
const MAX_LISTED = 40;

/** A layer's problems are reported. Throws an InputError for a problem of the whole file. */
export function* readLayers(all: readonly Layer[], file: Source): Generator<CoverageRecord> {
  const names = file.options.layer;
  const layers = names ? [...new Set(names.map((name) => layerNamed(name, all)))] : usableLayers(all, file);
  const inheriting = new Set<Layer>();
  // In the file's order, as without `layer`.
  for (const [i, layer] of all.filter((one) => layers.includes(one)).entries()) {
    const name = placeOfLayer(layer, file);
    const reached = (part: number) => file.reached((i + part) / layers.length);
    const inheritsService = () => void inheriting.add(layer);
    try {
      const templateColumns = templateColumnsOf(layer, { ...file, name });
      yield* layer.records({ ...file, name, reached, templateColumns, inheritsService });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      file.report(name, error.message);
    }
  }
  if (!names && inheriting.size > 1) reportSharedService([...inheriting], file);
}

export function isLayerName(name: string, layer: Pick<Layer, 'name' | 'path'>): boolean {
  const form = (text: string) => text.normalize().toLowerCase();
  return [layer.name, layer.path.join('/')].map(form).includes(form(name));
}

/** The message for a `layer` that is not there. */
export function noSuchLayer(name: string, names: readonly string[]): string {
  return `has no layer ${show(name)}; its layers are ${listed(names)}`;
}

function layerNamed(name: string, layers: readonly Layer[]): Layer {
  const found = layers.filter((layer) => isLayerName(name, layer));
  if (found.length === 1) return found[0];
  if (found.length === 0) throw new InputError(noSuchLayer(name, namesOf(layers)));
  throw new InputError(`has several layers ${show(name)}; name one in full: ${listed(namesOf(found))}`);
}

/** Without `layer`: those with rows that can have a destination. */
function usableLayers(layers: readonly Layer[], file: Source): readonly Layer[] {
  if (layers.length === 1) return layers;
  // A layer that fails a test is kept, so that reading it says why.
  const passes = (test: () => boolean) => attempt('', () => {}, test) ?? true;
  const filled = layers.filter((layer) => passes(() => !layer.isEmpty()));
  if (filled.length === 0) throw new InputError('has no features in any layer');
  if (filled.length === 1) return filled;
  const usable = filled.filter((layer) => !layer.isHidden && passes(() => canGiveDestination(layer, file)));
  if (usable.length === 0) {
    throw new InputError(
      `none of its layers (${listed(namesOf(filled))}) has places with a destination; name one as "layer", and say ` +
        'where its destinations are with "columns", "uri", "server" or "join"',
    );
  }
  for (const layer of filled.filter((one) => !usable.includes(one))) {
    const why = layer.isHidden ? 'is hidden' : 'has no places with a destination';
    file.warn(placeOfLayer(layer, file), `is not read, since it ${why}; the entry's "layer" can name those to read`);
  }
  return usable;
}

function canGiveDestination(layer: Layer, { defaults, options, join }: Source): boolean {
  const isDestination = (column: string) => ['uri', 'server'].includes(keyOfColumn(column, options) ?? '');
  if (hasColumn(layer.columns(), isDestination)) return true;
  const has = (name: string, columns = layer.columns()) =>
    hasColumn(columns, (column) => spellingOf(column) === spellingOf(name));
  if (!layer.hasPlaces() || (join && !has(join.on))) return false;
  if (join?.names.some(isDestination)) return true;
  const destination = defaults.uri ?? defaults.server;
  return (
    destination !== undefined && namesInBraces(destination).every((name) => has(name) || has(name, join?.names ?? []))
  );
}

function templateColumnsOf(layer: Layer, { name: place, defaults, join, warn }: Source): Set<string> {
  const found = new Set<string>();
  for (const name of namesInBraces(defaults.uri, defaults.server, defaults.name, defaults.id)) {
    const isIt = (column: string) => spellingOf(column) === spellingOf(name);
    if (join?.names.some(isIt) || hasColumn(layer.columns(), isIt)) found.add(spellingOf(name));
    else warn(place, `has no column ${show(name)}, so the entry's {${name}} ${STRAY_BRACES}`);
  }
  return found;
}

/** A delivery has a layer for each kind of responder. Under one service, fire districts would take emergency calls. */
function reportSharedService(layers: readonly Layer[], { name, defaults, report, warn }: Source): void {
  const service = defaults.service ?? 'every service';
  // A zip file of Shapefiles has always been read whole, and must go on loading.
  (layers.every(({ isShapefile }) => isShapefile) ? warn : report)(
    name,
    `its layers ${listed(namesOf(layers))} name no service, so they would all be for ${service}; give each an entry ` +
      'with its "layer" and "service", or list them in "layer" if they do share one',
  );
}

function hasColumn(columns: Iterable<string>, test: (column: string) => boolean): boolean {
  for (const column of columns) if (test(column)) return true;
  return false;
}

function placeOfLayer({ path }: Layer, file: Source): string {
  return [file.name, ...path].join(': ');
}

/** By their short names, where those tell them apart. */
function namesOf(layers: readonly Layer[]): string[] {
  const areDistinct = new Set(layers.map(({ name }) => name.toLowerCase())).size === layers.length;
  return layers.map(({ name, path }) => (areDistinct ? name : path.join('/')));
}

function listed(names: readonly string[]): string {
  const more = names.length - MAX_LISTED;
  return names.slice(0, MAX_LISTED).map(show).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
