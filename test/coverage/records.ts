/** Records made in code, for what no file is needed for. */
import { treeName } from '../../src/coverage/records/record.js';
import { CoverageTable } from '../../src/coverage/table/table.js';
import { Region } from '../../src/location/region/region.js';
import { MINUTE, NOW, SOS } from './places.js';

const base = (name, place) => ({ service: SOS, origin: name, region: place && new Region([place].flat()) });

/** `place` is a shape, an address or a list of them. */
export const own = (name, place?, more?) => ({
  ...base(name, place),
  kind: 'uri',
  uris: [`sip:${name}@psap.example`],
  id: name,
  updated: NOW,
  ttl: 60 * MINUTE,
  ...more,
});

/** A mark for ground on which its service does not exist. */
export const lacking = (name, place?, more?) =>
  own(name, place, { uris: ['urn:emergency:servicenotimplemented'], ...more });

export const tree = (name, place?, more?) => {
  const servers = [`${name}.example`];
  return { ...base(name, place), kind: 'server', servers, exact: false, tree: treeName(servers, false), ...more };
};

export const tableWith = (...records) => new CoverageTable(records);

/** A wavy ring of longitude and latitude. */
export const island = (lat, lon, radius, points) =>
  Array.from({ length: points + 1 }, (_, i) => {
    const angle = (2 * Math.PI * (i % points)) / points;
    const reach = radius * (1 + 0.05 * Math.sin(37 * angle));
    return [lon + reach * Math.cos(angle), lat + reach * Math.sin(angle)];
  });
