/** Civic records for the demo's forest: each state by its code, each county by its name, and each capital. */
import { addressOf } from '../../coverage/records/address.js';
import type { CoverageRecord, UriRecord } from '../../coverage/records/record.js';
import { Region } from '../../location/region/region.js';
import type { ForestServer } from './server.js';

/** A postal code, then the FIPS code of the county in which the capital lies, and the capital. */
const CAPITALS = `AL 01101 Montgomery, AK 02110 Juneau, AZ 04013 Phoenix, AR 05119 Little Rock, CA 06067 Sacramento,
  CO 08031 Denver, CT 09003 Hartford, DE 10001 Dover, DC 11001 Washington, FL 12073 Tallahassee, GA 13121 Atlanta,
  HI 15003 Honolulu, ID 16001 Boise, IL 17167 Springfield, IN 18097 Indianapolis, IA 19153 Des Moines, KS 20177 Topeka,
  KY 21073 Frankfort, LA 22033 Baton Rouge, ME 23011 Augusta, MD 24003 Annapolis, MA 25025 Boston, MI 26065 Lansing,
  MN 27123 Saint Paul, MS 28049 Jackson, MO 29051 Jefferson City, MT 30049 Helena, NE 31109 Lincoln,
  NV 32510 Carson City, NH 33013 Concord, NJ 34021 Trenton, NM 35049 Santa Fe, NY 36001 Albany, NC 37183 Raleigh,
  ND 38015 Bismarck, OH 39049 Columbus, OK 40109 Oklahoma City, OR 41047 Salem, PA 42043 Harrisburg,
  RI 44007 Providence, SC 45079 Columbia, SD 46065 Pierre, TN 47037 Nashville, TX 48453 Austin,
  UT 49035 Salt Lake City, VT 50023 Montpelier, VA 51760 Richmond, WA 53067 Olympia, WV 54039 Charleston,
  WI 55025 Madison, WY 56021 Cheyenne, AS 60010 Pago Pago, GU 66010 Hagåtña, MP 69110 Saipan, PR 72127 San Juan,
  VI 78030 Charlotte Amalie`;

const DIVISION = / (?:County|Parish|Municipio)$/;

/** `members` are those of `unitedStates`: the guide, then a server for each state, whose records have FIPS codes as ids. */
export function withAddresses([guide, ...states]: readonly ForestServer[]): ForestServer[] {
  const guideRecords = [...guide.records];
  const trees = states.map(({ name, records }) => {
    const counties = records.filter((record) => record.kind === 'uri');
    const { A1, seat, capital } = capitalOf(counties[0].id.slice(0, 2));
    const delegation = guide.records.filter((record) => record.kind === 'server' && record.servers.includes(name));
    guideRecords.push(...delegation.map((record) => forAddresses(record, [{ A1 }])));

    const fullNames = counties.map(countyName);
    const byName = counties.map((county, i) => {
      // "Baltimore" is the city, so the county is found only by its full name.
      const short = fullNames[i].replace(DIVISION, '');
      const names = fullNames.includes(short) ? [fullNames[i]] : [fullNames[i], short];
      return forAddresses(
        county,
        names.map((A2) => ({ A1, A2 })),
      );
    });
    // After the counties, which thereby win for an address that names both.
    const byCapital = counties.filter(({ id }) => id === seat).map((one) => forAddresses(one, [{ A1, A3: capital }]));
    return { name, records: [...records, ...byName, ...byCapital] };
  });
  return [{ name: guide.name, records: guideRecords }, ...trees];
}

function capitalOf(stateCode: string): { A1: string; seat: string; capital: string } {
  const [, A1, seat, capital] = new RegExp(`(\\w\\w) (${stateCode}\\d{3}) ([^,]+)`).exec(CAPITALS) ?? [];
  return { A1, seat, capital };
}

function countyName({ name = '' }: UriRecord): string {
  return name.slice(0, name.lastIndexOf(','));
}

function forAddresses(record: CoverageRecord, addresses: readonly Record<string, string>[]): CoverageRecord {
  return { ...record, region: new Region(addresses.map((elements) => addressOf({ country: 'US', ...elements }))) };
}
