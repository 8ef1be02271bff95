/** The servers of a forest that is made from coverage files. */
import { parse } from 'node:path';
import { ConfigError } from '../../config/problems.js';
import type { ReadOptions } from '../../coverage/files/read.js';
import { type CoverageRecord, type ServerRecord, treeName } from '../../coverage/records/record.js';
import { isSite } from '../../coverage/search/sites.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import { DEMO, readSources } from '../coverage-files.js';
import type { ForestServer } from './server.js';
import { unitedStates } from './united-states.js';

const DOMAIN = 'forest.example';
/** Leaves room for a number in a DNS label's 63 characters. */
const MAX_LABEL = 50;

/** A guide, then one server for each file. With no file, the demo's forest. */
export async function membersOf(files: readonly string[], options?: ReadOptions): Promise<ForestServer[]> {
  if (files.every((file) => file === DEMO)) return unitedStates();
  const lists = await readSources(files, options);
  const delegation = lists.flat().find(({ kind }) => kind === 'server');
  if (delegation) {
    throw new ConfigError([`${delegation.origin}: names a server; give records with a uri, and the guide is made`]);
  }
  const [guide, ...names] = namesOf(['guide', ...files]);
  const rows = lists.flatMap((records, i) => records.map((record) => ({ record, server: names[i] })));
  const index = new RegionIndex<(typeof rows)[number]>();
  for (const row of rows) if (row.record.region) index.add(row.record.region, row);

  const trees = names.map((name, i) => {
    // A server knows of its neighbours, or its boundaries would take in a city that another file maps.
    const near = new Set(lists[i].flatMap(({ region }) => (region ? index.around(region) : [])));
    const known = rows.filter((row) => row.server === name || near.has(row));
    return {
      name,
      records: known.map(({ record, server }) => (server === name ? record : delegatedTo(server, record))),
    };
  });
  // A point without an area is found by a search from anywhere, but must not come before a record for everywhere.
  const isBare = ({ record }: (typeof rows)[number]): boolean => isSite(record) && !record.region;
  const searches = new Map(rows.filter(isBare).map((row) => [`${row.server} ${row.record.service}`, row]));
  const delegated = [...rows.filter((row) => !isBare(row)), ...searches.values()];
  return [{ name: guide, records: delegated.map(({ record, server }) => delegatedTo(server, record)) }, ...trees];
}

function delegatedTo(server: string, { service, region, origin, start, end }: CoverageRecord): ServerRecord {
  const servers = [server];
  return { kind: 'server', service, region, origin, start, end, servers, exact: false, tree: treeName(servers, false) };
}

function namesOf(files: readonly string[]): string[] {
  const labels = new Set<string>();
  for (const file of files) {
    const words = parse(file)
      .name.slice(0, MAX_LABEL)
      .toLowerCase()
      .match(/[a-z0-9]+/g);
    const stem = words?.join('-') ?? 'tree';
    let label = stem;
    for (let n = 2; labels.has(label); n++) label = `${stem}-${n}`;
    labels.add(label);
  }
  return [...labels].map((label) => `${label}.${DOMAIN}`);
}
