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

/** A feature with civic columns, without its geometry, which need not stay in memory. */
interface Claim {
  readonly origin: string;
  readonly address: Columns;
  readonly destination: string;
  readonly drawn: boolean;
}

/** The records of the good features. The others are reported. `open` gives the feature that an item stands for. */
export function* readGeoJson(
  document: unknown,
  source: Source,
  open = (item: unknown) => item,
): Generator<CoverageRecord> {
  const items = attempt(source.name, source.report, () => featuresIn(document)) ?? [];
  if (isOnePage(document, items.length)) {
    source.warn(source.name, 'says that its server has more features than it holds; fetch the other pages too');
  }
  const claims: Claim[] = [];
  for (const [i, item] of items.entries()) {
    const record = readFeature(open(item), `feature ${i + 1}`, source, claims);
    source.reached((i + 1) / items.length);
    if (record) yield record;
  }
  reportLostGeometries(claims, source);
}

function featuresIn(document: unknown): unknown[] {
  const what = 'a GeoJSON FeatureCollection or Feature';
  if (!isObject(document)) throw new InputError(expected(what, document));
  if (typeOf(document) === 'feature') return [document];
  if (typeOf(document) !== 'featurecollection') throw new InputError(expected(`${what} as its type`, document.type));
  checkCrs(document);
  if (!Array.isArray(document.features)) throw new InputError(expected('a list of features', document.features));
  // An export that went wrong must not hand its ground to a wider record.
  if (document.features.length === 0) throw new InputError('has no features');
  return document.features;
}

/** ArcGIS, WFS and OGC API servers cut an answer off at some thousand features, and say so only in these keys. */
function isOnePage(document: unknown, count: number): boolean {
  if (!isObject(document) || count === 0) return false;
  const { properties, numberMatched = document.totalFeatures } = document;
  const isCutOff = (keys: unknown) => isObject(keys) && keys.exceededTransferLimit === true;
  return isCutOff(document) || isCutOff(properties) || Number(numberMatched) > count;
}

function readFeature(feature: unknown, number: string, source: Source, claims: Claim[]): CoverageRecord | undefined {
  const { id, geometry, properties }: Columns = isObject(feature) ? feature : {};
  const columns = isObject(properties) ? renamed(properties, source) : {};
  const place = placeOf(source, number, columns, id);
  return attempt(place, source.report, () => {
    if (!isObject(feature)) throw new InputError(expected('a Feature', feature));
    if (!isObject(properties ?? {})) throw new InputError(expected('keys and values as its properties', properties));
    const drawn = geometry !== undefined && geometry !== null;
    const draw = () => {
      checkCrs(feature);
      return geometryOf(geometry);
    };
    const record = recordOfRow(columns, drawn ? draw : undefined, place, source);
    const address = civicColumns(columns);
    if (address && !drawn) {
      const filled = Object.keys(columns).filter((column) => !isEmpty(columns[column]));
      const elements = Object.keys(address).map((column) => civicName(column) ?? column);
      checkAddressColumns(filled, elements, 'has no geometry, and');
    }
    if (record && address) {
      const destination = String(record.kind === 'uri' ? record.uris : record.servers);
      claims.push({ origin: place, address, destination, drawn });
    }
    return record;
  });
}

/**
 * NENA's layers have `Country` on every feature, so a county that lost its geometry would pass for a civic record for
 * the whole country. It gives itself away by claiming an address that the file also has on another destination.
 */
function reportLostGeometries(claims: readonly Claim[], { report, warn }: Source): void {
  if (claims.every(({ drawn }) => drawn)) return;
  const keyOf = ({ address }: Claim) => JSON.stringify(addressOf(civic.safeParse(address).data ?? {})).toLowerCase();
  const destinations = new Map<string, Set<string>>();
  for (const claim of claims.filter(({ drawn }) => drawn)) {
    const key = keyOf(claim);
    destinations.set(key, (destinations.get(key) ?? new Set<string>()).add(claim.destination));
  }
  const withArea = new Set(claims.filter(({ drawn }) => drawn).map(({ destination }) => destination));
  for (const claim of claims.filter(({ drawn }) => !drawn)) {
    const other = [...(destinations.get(keyOf(claim)) ?? [])].find((one) => one !== claim.destination);
    const advice = 'if it is meant as a civic record, move it to a file of its own';
    if (other !== undefined) {
      report(
        claim.origin,
        `has no geometry, and its civic columns are also those of a feature for ${other}; ${advice}`,
      );
    } else if (withArea.size > 0 && !withArea.has(claim.destination)) {
      warn(
        claim.origin,
        `has no geometry, unlike other features with civic columns, so only addresses match it; ${advice}`,
      );
    }
  }
}
