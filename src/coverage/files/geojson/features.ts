/** Records from a parsed GeoJSON document. */

import { isObject } from '../../../input/objects.js';
import { attempt, expected, InputError } from '../../../input/problems.js';
import { addressOf, civic, civicName } from '../../records/address.js';
import type { CoverageRecord } from '../../records/record.js';
import { type Columns, civicColumns, isEmpty, renamed } from '../columns/columns.js';
import { placeOf, recordOfRow } from '../columns/row-to-record.js';
import { checkAddressColumns } from '../columns/unread-columns.js';
import type { FindSystem } from '../geometry/degrees.js';
import type { Source } from '../source.js';
import { type CrsScope, DEFAULT_SCOPE, scopeWithin } from './crs.js';
import { geometryOf, typeOf } from './geometry.js';

/** What `reportLostGeometries` needs of a feature with civic columns. Its geometry need not stay in memory. */
interface CivicFeature {
  readonly origin: string;
  readonly address: Columns;
  readonly destination: string;
  readonly hasGeometry: boolean;
}

/** The way to a document's features, for one that is not parsed all at once. */
export interface FeatureAccess {
  /** The feature that an item of the document stands for. */
  readonly open: (item: unknown) => unknown;
  /** The keys that stand twice in an object of that feature, with different values. Parsing keeps only the last. */
  readonly repeatedKeys: (item: unknown) => readonly string[];
  readonly findSystem?: FindSystem;
}

const PARSED: FeatureAccess = { open: (item) => item, repeatedKeys: () => [] };

/** The records of the good features. The others are reported. */
export function* readGeoJson(document: unknown, source: Source, access = PARSED): Generator<CoverageRecord> {
  const outer = { ...DEFAULT_SCOPE, findSystem: access.findSystem };
  const found = attempt(source.name, source.report, () => featuresIn(document, outer));
  if (!found) return;
  const { items, scope } = found;
  warnOfPartialExport(document, items.length, source);
  const civicFeatures: CivicFeature[] = [];
  for (const [i, item] of items.entries()) {
    const feature = { feature: access.open(item), repeated: access.repeatedKeys(item), scope };
    const record = readFeature(feature, `feature ${i + 1}`, source, civicFeatures);
    source.reached((i + 1) / items.length);
    if (record) yield record;
  }
  reportLostGeometries(civicFeatures, source);
}

function featuresIn(document: unknown, outer: CrsScope): { items: unknown[]; scope: CrsScope } {
  const what = 'a GeoJSON FeatureCollection or Feature';
  if (!isObject(document)) throw new InputError(expected(what, document));
  if (typeOf(document) === 'feature') return { items: [document], scope: outer };
  if (typeOf(document) !== 'featurecollection') throw new InputError(expected(`${what} as its type`, document.type));
  const scope = scopeWithin(document, outer);
  if (!Array.isArray(document.features)) throw new InputError(expected('a list of features', document.features));
  // An export that went wrong must not leave its area to a wider record.
  if (document.features.length === 0) throw new InputError('has no features');
  return { items: document.features, scope };
}

/** ArcGIS, WFS and OGC API servers cut an answer off at some thousand features, and say so only in these keys. */
export function warnOfPartialExport(document: unknown, count: number, { name, warn }: Source): void {
  if (!isObject(document)) return;
  const { properties, numberMatched = document.totalFeatures } = document;
  const isCutOff = (keys: unknown) => isObject(keys) && keys.exceededTransferLimit === true;
  if (isCutOff(document) || isCutOff(properties) || Number(numberMatched) > count) {
    warn(name, 'says that its server has more features than it holds; fetch the other pages too');
  }
}

function readFeature(
  { feature, repeated, scope }: { feature: unknown; repeated: readonly string[]; scope: CrsScope },
  number: string,
  source: Source,
  civicFeatures: CivicFeature[],
): CoverageRecord | undefined {
  const { id, geometry, properties }: Columns = isObject(feature) ? feature : {};
  const written = isObject(properties) ? properties : {};
  const columns = renamed(written, source);
  const place = placeOf(source, number, columns, id);
  return attempt(place, source.report, () => {
    if (!isObject(feature)) throw new InputError(expected('a Feature', feature));
    if (!isObject(properties ?? {})) throw new InputError(expected('keys and values as its properties', properties));
    const hasGeometry = geometry !== undefined && geometry !== null;
    const readGeometry = () => geometryOf(geometry, scopeWithin(feature, scope));
    const record = recordOfRow({ written, repeated }, columns, hasGeometry ? readGeometry : undefined, place, source);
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
