/** Records from a parsed GeoJSON document. */

import { isObject } from '../../../input/objects.js';
import { attempt, expected, InputError } from '../../../input/problems.js';
import { addressOf, civic, civicName } from '../../records/address.js';
import type { CoverageRecord } from '../../records/record.js';
import { type Columns, civicColumns, isEmpty, renamed } from '../columns/columns.js';
import { placeOf, recordOfRow } from '../columns/row-to-record.js';
import { checkAddressColumns } from '../columns/unread-columns.js';
import type { Source } from '../source.js';
import { checkCrs, geometryOf, typeOf } from './geometry.js';

/** What `reportLostGeometries` needs of a feature with civic columns. Its geometry need not stay in memory. */
interface CivicFeature {
  readonly origin: string;
  readonly address: Columns;
  readonly destination: string;
  readonly hasGeometry: boolean;
}

/** The records of the good features. The others are reported. `open` gives the feature that an item stands for. */
export function* readGeoJson(
  document: unknown,
  source: Source,
  open = (item: unknown) => item,
): Generator<CoverageRecord> {
  const items = attempt(source.name, source.report, () => featuresIn(document)) ?? [];
  if (isPartialExport(document, items.length)) {
    source.warn(source.name, 'says that its server has more features than it holds; fetch the other pages too');
  }
  const civicFeatures: CivicFeature[] = [];
  for (const [i, item] of items.entries()) {
    const record = readFeature(open(item), `feature ${i + 1}`, source, civicFeatures);
    source.reached((i + 1) / items.length);
    if (record) yield record;
  }
  reportLostGeometries(civicFeatures, source);
}

function featuresIn(document: unknown): unknown[] {
  const what = 'a GeoJSON FeatureCollection or Feature';
  if (!isObject(document)) throw new InputError(expected(what, document));
  if (typeOf(document) === 'feature') return [document];
  if (typeOf(document) !== 'featurecollection') throw new InputError(expected(`${what} as its type`, document.type));
  checkCrs(document);
  if (!Array.isArray(document.features)) throw new InputError(expected('a list of features', document.features));
  // An export that went wrong must not leave its area to a wider record.
  if (document.features.length === 0) throw new InputError('has no features');
  return document.features;
}

/** ArcGIS, WFS and OGC API servers cut an answer off at some thousand features, and say so only in these keys. */
function isPartialExport(document: unknown, count: number): boolean {
  if (!isObject(document) || count === 0) return false;
  const { properties, numberMatched = document.totalFeatures } = document;
  const isCutOff = (keys: unknown) => isObject(keys) && keys.exceededTransferLimit === true;
  return isCutOff(document) || isCutOff(properties) || Number(numberMatched) > count;
}

function readFeature(
  feature: unknown,
  number: string,
  source: Source,
  civicFeatures: CivicFeature[],
): CoverageRecord | undefined {
  const { id, geometry, properties }: Columns = isObject(feature) ? feature : {};
  const columns = isObject(properties) ? renamed(properties, source) : {};
  const place = placeOf(source, number, columns, id);
  return attempt(place, source.report, () => {
    if (!isObject(feature)) throw new InputError(expected('a Feature', feature));
    if (!isObject(properties ?? {})) throw new InputError(expected('keys and values as its properties', properties));
    const hasGeometry = geometry !== undefined && geometry !== null;
    const readGeometry = () => {
      checkCrs(feature);
      return geometryOf(geometry);
    };
    const record = recordOfRow(columns, hasGeometry ? readGeometry : undefined, place, source);
    const address = civicColumns(columns);
    if (address && !hasGeometry) {
      const filled = Object.keys(columns).filter((column) => !isEmpty(columns[column]));
      const elements = Object.keys(address).map((column) => civicName(column) ?? column);
      checkAddressColumns(filled, elements, 'has no geometry, and');
    }
    if (record && address) {
      const destination = String(record.kind === 'uri' ? record.uris : record.servers);
      civicFeatures.push({ origin: place, address, destination, hasGeometry });
    }
    return record;
  });
}

/**
 * NENA's layers have `Country` on every feature, so a county that lost its geometry would pass for a civic record for
 * the whole country. The sign is that a feature with a geometry has the same address, and another destination.
 */
function reportLostGeometries(civicFeatures: readonly CivicFeature[], { report, warn }: Source): void {
  if (civicFeatures.every(({ hasGeometry }) => hasGeometry)) return;
  const keyOf = ({ address }: CivicFeature) =>
    JSON.stringify(addressOf(civic.safeParse(address).data ?? {})).toLowerCase();
  const destinations = new Map<string, Set<string>>();
  for (const feature of civicFeatures.filter(({ hasGeometry }) => hasGeometry)) {
    const key = keyOf(feature);
    destinations.set(key, (destinations.get(key) ?? new Set<string>()).add(feature.destination));
  }
  const withArea = new Set(
    civicFeatures.filter(({ hasGeometry }) => hasGeometry).map(({ destination }) => destination),
  );
  for (const feature of civicFeatures.filter(({ hasGeometry }) => !hasGeometry)) {
    const other = [...(destinations.get(keyOf(feature)) ?? [])].find(
      (destination) => destination !== feature.destination,
    );
    const advice = 'if it is meant as a civic record, move it to a file of its own';
    if (other !== undefined) {
      report(
        feature.origin,
        `has no geometry, and its civic columns are also those of a feature for ${other}; ${advice}`,
      );
    } else if (withArea.size > 0 && !withArea.has(feature.destination)) {
      warn(
        feature.origin,
        `has no geometry, unlike other features with civic columns, so only addresses match it; ${advice}`,
      );
    }
  }
}
