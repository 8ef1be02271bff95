/** The demo's forest: a guide to the states, and a server for each state that maps its counties. */
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { feature } from 'topojson-client';
import { recordsOfGeoJson } from '../../coverage/records/from-objects.js';
import type { ForestServer } from './server.js';

export const GUIDE = 'guide.us.example';

interface Place {
  readonly id: string;
  readonly properties: { readonly name: string };
  readonly geometry: { readonly type: string; readonly coordinates: readonly unknown[] };
}

/** What the divisions of a state are called, by its FIPS code, where they are not counties. */
const DIVISIONS: Readonly<Record<string, string>> = {
  '02': '',
  '11': '',
  '22': ' Parish',
  '60': '',
  '66': '',
  '69': '',
  '72': ' Municipio',
  '78': '',
};
/** County codes from here up are those of independent cities. */
const FIRST_CITY = 510;

/** The borders are the US Census Bureau's, from `us-atlas`. The URIs are made up. */
export async function unitedStates(): Promise<ForestServer[]> {
  const atlas = JSON.parse(
    await readFile(createRequire(import.meta.url).resolve('us-atlas/counties-10m.json'), 'utf8'),
  );
  const placesOf = (name: string): Place[] =>
    (feature(atlas, atlas.objects[name]) as unknown as { features: Place[] }).features;
  const [states, counties] = [placesOf('states'), placesOf('counties')];
  const records = (name: string, features: object[]): ForestServer['records'] =>
    recordsOfGeoJson(
      { type: 'FeatureCollection', features },
      { service: 'urn:service:sos' },
      { name, modified: Date.now() },
    );

  const guide = records(
    'states',
    states.map((state) => ({ ...state, properties: { server: serverOf(state) } })),
  );
  const trees = states.map((state) => {
    const mappings = counties
      .filter((county) => county.id.startsWith(state.id) && hasArea(county))
      .map((county) => ({
        ...county,
        properties: {
          id: county.id,
          uri: `sip:psap-${county.id}@${serverOf(state)}`,
          name: nameOf(county, state),
          number: '911',
        },
      }));
    return { name: serverOf(state), records: records(state.properties.name, mappings) };
  });
  return [{ name: GUIDE, records: guide }, ...trees];
}

/** At the atlas's scale, the smallest city has shrunk to a line. */
function hasArea({ geometry }: Place): boolean {
  const positions = geometry.coordinates.flat(geometry.type === 'Polygon' ? 1 : 2);
  return new Set(positions.map(String)).size >= 3;
}

function serverOf(state: Place): string {
  return `${state.properties.name.toLowerCase().replaceAll(' ', '-')}.us.example`;
}

function nameOf(county: Place, state: Place): string {
  const isCity = ['24', '29', '32', '51'].includes(state.id) && Number(county.id.slice(2)) >= FIRST_CITY;
  return `${county.properties.name}${isCity ? '' : (DIVISIONS[state.id] ?? ' County')}, ${state.properties.name}`;
}
