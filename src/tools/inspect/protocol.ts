/** One query for each rule of RFC 5222 that a route for a point does not touch. All are well-formed, and change nothing. */
import type { CivicAddress } from '../../location/location.js';
import { isError } from '../../lost/errors.js';
import type { ExceptionKind, FindService, FindServiceResponse } from '../../lost/messages.js';
import { sameName } from '../../lost/names.js';
import { isUnder } from '../../lost/services.js';
import { write } from '../../lost/writer.js';
import { type Asker, isRouted, isUnderstood, resultText, type TestResult } from './asker.js';
import type { TestQuery } from './findings.js';
import type { SurveyedPlace } from './survey.js';

const OWN_NAME = 'inspect.example';
const UNKNOWN_KEY = '0'.repeat(32);
const UNKNOWN_LOCATION =
  '<location id="other" profile="example-unknown"><place xmlns="urn:example:inspect"/></location>';
/** ISO 3166 leaves the code ZZ to its users. */
const NOWHERE: CivicAddress = { kind: 'civic', elements: [{ name: 'country', value: 'ZZ' }] };

interface ProtocolCheck {
  readonly section: string;
  readonly probe: TestQuery;
  /** The subject of the finding's sentence. */
  readonly what: string;
  /** Completes "expected …". */
  readonly expected: string;
  /** What matters of a mapping response, where that is not its route. */
  describe?(response: FindServiceResponse): string;
  passes(result: TestResult): boolean;
}

export function checkListServices(asker: Asker): Promise<void> {
  return run(asker, {
    section: '10',
    probe: { type: 'listServices', path: [] },
    what: 'A <listServices>',
    expected: 'a list',
    passes: ({ type }) => type === 'listServicesResponse',
  });
}

/** `place` got a route or a redirect. */
export async function checkProtocol(asker: Asker, place: SurveyedPlace): Promise<void> {
  const query = { ...place.query, serviceBoundary: 'reference' } as const;
  const checks = [queryChecks(query), pathChecks(query, asker.server), locationChecks(query), errorChecks(query)];
  for (const check of checks.flat()) await run(asker, check);
}

async function run(asker: Asker, { section, probe, what, expected, describe, passes }: ProtocolCheck): Promise<void> {
  const result = await asker.ask(probe);
  if (passes(result)) return;
  const got = describe && result.type === 'findServiceResponse' ? describe(result) : resultText(result);
  const message = `${what} got ${got}; expected ${expected}.`;
  asker.findings.add(probe, { kind: 'protocol', message, section });
}

function queryChecks(query: FindService): ProtocolCheck[] {
  const { location, locationId, service } = query;
  const isRelated = (listed: string): boolean =>
    isUnder(service.toLowerCase(), listed.toLowerCase()) || isUnder(listed.toLowerCase(), service.toLowerCase());
  return [
    {
      section: '8.3.3',
      probe: { ...query, recursive: false },
      what: 'A query that is not recursive',
      expected: 'a mapping or a redirect',
      passes: isRouted,
    },
    {
      section: '7',
      probe: query,
      what: 'A query whose location has an id',
      expected: 'one with that id',
      describe: () => 'no <locationUsed>',
      passes: (result) => result.type !== 'findServiceResponse' || result.locationUsed !== undefined,
    },
    {
      section: '11',
      probe: { type: 'listServicesByLocation', location, locationId, recursive: true, path: [] },
      what: 'A <listServicesByLocation> at a place with a route',
      expected: `a list with ${service}, or a redirect`,
      // A server that maps every service alike has none to name.
      passes: (result) =>
        result.type === 'listServicesByLocationResponse'
          ? result.services.length === 0 || result.services.some(isRelated)
          : result.type === 'redirect',
    },
  ];
}

function pathChecks(query: FindService, server: string | undefined): ProtocolCheck[] {
  const through = (source: string): string => xmlOf({ ...query, path: [{ source }] });
  const via: ProtocolCheck = {
    section: '6',
    probe: through(OWN_NAME),
    what: 'A query with a <via>',
    expected: "a <path> with that via and then the server's own",
    describe: ({ path }) => `the path [${path.map(({ source }) => source).join(', ')}]`,
    passes: (result) =>
      result.type === 'findServiceResponse'
        ? result.path.length > 1 && sameName(result.path[0].source, OWN_NAME)
        : result.type === 'redirect',
  };
  if (server === undefined) return [via];
  const what = `A query that had already passed ${server}`;
  return [via, { section: '13.1', probe: through(server), what, expected: 'loop', passes: isOneOf('loop') }];
}

function locationChecks(query: FindService): ProtocolCheck[] {
  const { location, locationId } = query;
  const withHeight = location.kind === 'Point' ? { ...location, at: { ...location.at, alt: 10 } } : location;
  return [
    {
      section: '12.2',
      probe: { ...query, location: withHeight },
      what: 'A point with an altitude',
      expected: 'a mapping or a redirect',
      passes: isRouted,
    },
    {
      section: '12.3',
      probe: { ...query, location: NOWHERE },
      what: 'An address in a country that does not exist',
      expected: 'notFound, since every server must take the civic profile',
      passes: isUnderstood,
    },
    {
      section: '12.1',
      probe: xmlOf(query).replace('<location ', `${UNKNOWN_LOCATION}$&`),
      what: 'A point after a location in an unknown profile',
      expected: "the point's route, with its id in <locationUsed>",
      describe: (response) => `${resultText(response)} for the location ${response.locationUsed}`,
      passes: (result) =>
        isRouted(result) && (!('locationUsed' in result) || (result.locationUsed ?? locationId) === locationId),
    },
  ];
}

function errorChecks(query: FindService): ProtocolCheck[] {
  return [
    {
      section: '12.1',
      probe: xmlOf(query).replace(/<location .*<\/location>/, UNKNOWN_LOCATION),
      what: 'A location in an unknown profile',
      expected: 'locationProfileUnrecognized',
      passes: isOneOf('locationProfileUnrecognized'),
    },
    {
      section: '13.1',
      probe: xmlOf({ ...query, location: { kind: 'Point', at: { lat: 91, lon: 0 } } }),
      what: 'A latitude of 91',
      expected: 'locationInvalid',
      passes: isOneOf('locationInvalid', 'notFound', 'badRequest'),
    },
    {
      section: '5.4',
      probe: { ...query, service: `${query.service}.example-unknown` },
      what: 'A query for an unknown sub-service',
      expected: 'serviceNotImplemented, or another service in its place',
      passes: isUnderstood,
    },
    {
      section: '9',
      probe: { type: 'getServiceBoundary', key: UNKNOWN_KEY },
      what: 'A <getServiceBoundary> for an unknown key',
      expected: 'notFound',
      passes: isOneOf('notFound', 'badRequest'),
    },
  ];
}

function isOneOf(...kinds: ExceptionKind[]): ProtocolCheck['passes'] {
  return (result) => result.type === 'errors' && isError(result, ...kinds);
}

/** On one line, to fit into a command. */
function xmlOf(query: FindService): string {
  return write(query).replaceAll('\n', '');
}
