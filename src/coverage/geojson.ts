/** Records from a parsed GeoJSON document. */
import { Region } from '../location/region.js';
import { addressOf, civic } from './address.js';
import { type Columns, civicColumns, fieldsOf, labelOf } from './columns.js';
import type { Fields } from './fields.js';
import { checkCrs, polygonsOf, typeOf } from './geometry.js';
import { makeRecord } from './make-record.js';
import { isObject } from './objects.js';
import { attempt, expected, Refusal, type Report, show } from './problems.js';
import type { CoverageRecord } from './record.js';

/** A file of records, whatever its format. */
export interface Source {
  readonly name: string;
  /** Milliseconds since 1970. */
  readonly modified: number;
  /** For the keys that a record leaves out. */
  readonly defaults: Fields;
}

interface Feature {
  readonly record: CoverageRecord;
  readonly address: Columns | undefined;
  readonly drawn: boolean;
}

/** The records of the good features. The others are reported. */
export function readGeoJson(document: unknown, source: Source, report: Report): CoverageRecord[] {
  const features = (attempt(source.name, report, () => featuresIn(document)) ?? []).flatMap((feature, i) => {
    const place = `${source.name}: feature ${i + 1}${nameOf(feature)}`;
    return attempt(place, report, () => readFeature(feature, place, source, report)) ?? [];
  });
  reportLostGeometries(features, report);
  return features.map(({ record }) => record);
}

function featuresIn(document: unknown): unknown[] {
  const what = 'a GeoJSON FeatureCollection or Feature';
  if (!isObject(document)) throw new Refusal(expected(what, document));
  if (typeOf(document) === 'feature') return [document];
  if (typeOf(document) !== 'featurecollection') throw new Refusal(expected(`${what} as its type`, document.type));
  checkCrs(document);
  if (!Array.isArray(document.features)) throw new Refusal(expected('a list of features', document.features));
  // An export that went wrong must not hand its ground to a wider record.
  if (document.features.length === 0) throw new Refusal('has no features');
  return document.features;
}

function nameOf(feature: unknown): string {
  if (!isObject(feature)) return '';
  const names = new Set([feature.id, isObject(feature.properties) ? labelOf(feature.properties) : undefined]);
  const shown = [...names].filter((name) => typeof name === 'string' || typeof name === 'number').map(show);
  return shown.length > 0 ? ` (${shown.join(', ')})` : '';
}

function readFeature(feature: unknown, place: string, source: Source, report: Report): Feature | undefined {
  if (!isObject(feature)) throw new Refusal(expected('a Feature', feature));
  const { geometry } = feature;
  const columns = feature.properties ?? {};
  if (!isObject(columns)) throw new Refusal(expected('keys and values as its properties', columns));
  const drawn = geometry !== undefined && geometry !== null;
  const address = civicColumns(columns);
  const polygons = attempt(place, report, () => {
    checkCrs(feature);
    if (!drawn && !address) throw new Refusal('has no geometry, and no civic columns such as country and A1');
    return drawn ? polygonsOf(geometry) : [];
  });
  const fields = fieldsOf(columns, drawn ? undefined : address, source.defaults, place, report);
  if (!fields) return undefined;
  // Made even if the geometry was refused, for the problems that making it finds.
  const region = new Region(fields.civic ? [addressOf(fields.civic)] : (polygons ?? []));
  const record = makeRecord(fields, region, place, source.modified);
  return polygons && { record, address, drawn };
}

/**
 * NENA's layers have `Country` on every feature, so a county that lost its geometry would pass for a civic record for
 * the whole country. It gives itself away by claiming an address that the file also has on another destination.
 */
function reportLostGeometries(features: readonly Feature[], report: Report): void {
  if (features.every(({ drawn }) => drawn)) return;
  const claimOf = ({ record, address }: Feature) => {
    const { elements } = addressOf(civic.safeParse(address).data ?? {});
    return JSON.stringify([record.service, elements]).toLowerCase();
  };
  const destinationOf = ({ record }: Feature) => String(record.kind === 'uri' ? record.uris : record.servers);
  const destinations = new Map<string, Set<string>>();
  for (const feature of features.filter(({ drawn, address }) => drawn && address)) {
    const claim = claimOf(feature);
    destinations.set(claim, (destinations.get(claim) ?? new Set<string>()).add(destinationOf(feature)));
  }
  for (const feature of features.filter(({ drawn }) => !drawn)) {
    const other = [...(destinations.get(claimOf(feature)) ?? [])].find((one) => one !== destinationOf(feature));
    if (other === undefined) continue;
    report(
      feature.record.origin,
      `has no geometry, and its civic columns are also those of a feature for ${other}; ` +
        'if it is meant as a civic record, move it to a file of its own',
    );
  }
}
