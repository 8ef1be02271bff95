import { expect, test } from 'vitest';
import { broken, maps, says } from '../support/forest.js';
import { address } from '../support/places.js';
import { COUNTY, farm, mill, POLICE, RELAY, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const PLANNED = 'urn:ietf:params:xml:ns:lostPlannedChange1';
const NONE = 'urn:emergency:ServiceNotImplemented';
const FALLBACK = { fallback: [{ uri: RELAY }] };
const VALIDATE = { validateLocation: true };
const LIVE = {
  ...VALIDATE,
  extensions: [
    { name: 'emergencyCallIncidentId', namespace: 'urn:emergency:xml:ns:lostExt:Ids', attributes: { callId: 'c' } },
  ],
};
const home = address({ country: 'IS', RD: 'Main' });
const element = (name, text, namespace = PLANNED) => ({ name, namespace, text, xml: `<${name}>${text}</${name}>` });
const asOf = (...args) => ({ extensions: [element('asOf', ...args)] });
const verdict = (list, more) => ({
  response: { validation: { [list]: [{ prefix: '', namespace: '', name: 'RD' }], ...more } },
});

test.each(['notFound', 'locationInvalid', 'serviceNotImplemented'])(
  '%s reaches a validator, and a live call gets the fallback',
  async (kind) => {
    const { ask } = await world(says(kind), FALLBACK);
    for (const time of ['first', 'again']) expect((await ask(home, VALIDATE)).error, time).toBe(kind);
    expect(await ask(home, LIVE)).toMatchObject({
      uri: RELAY,
      warnings: ['defaultMappingReturned', 'locationValidationUnavailable'],
    });
  },
);

test('a mapping of our own says that it has no verdict', async () => {
  const { ask } = await world(broken, {
    ...FALLBACK,
    coverage: [{ civic: { country: 'NO' }, uri: POLICE }, { server: TREE }],
  });
  expect((await ask(address({ country: 'NO' }), VALIDATE)).warnings).toEqual(['locationValidationUnavailable']);
  expect((await ask(home, VALIDATE)).warnings).toEqual(['defaultMappingReturned', 'locationValidationUnavailable']);
});

test('a verdict without a URI reaches only a validator', async () => {
  const { ask } = await world(maps(null, SHERIFF, { ...verdict('invalid'), uris: [] }), FALLBACK);
  expect((await ask(home, VALIDATE)).answer.validation.invalid).toHaveLength(1);
  expect([(await ask(home, LIVE)).uri, (await ask(home)).uri]).toEqual([RELAY, RELAY]);
});

test.each([
  ['an invalid verdict', verdict('invalid'), 30_000],
  [
    'one with revalidateAfter',
    verdict('valid', { extensions: [element('revalidateAfter', '2030-01-01T00:01:00Z')] }),
    60_000,
  ],
])('%s is neither a hit nor stale after its time', async (_, options, ms) => {
  const { ask, now, clock } = await world(maps(null, SHERIFF, options));
  await ask(home, VALIDATE);
  now(broken);
  await clock.advance(ms - 1);
  expect((await ask(home, VALIDATE)).rule).toBe('question');
  await clock.advance(1);
  expect((await ask(home, VALIDATE)).rule).toBe('failure');
});

test('the table answers as of a date', async () => {
  const coverage = [
    { uri: SHERIFF, expire: '2031-01-01' },
    { uri: POLICE, effective: '2031-01-01' },
  ];
  const { ask } = await world(broken, { coverage });
  for (const namespace of [PLANNED, 'urn:ietf:params:xml:ns:lost1']) {
    const { answer, mapping } = await ask(farm, asOf('2032-01-01T00:00:00Z', namespace));
    expect([mapping.uris, mapping.expires]).toEqual([[POLICE], 'NO-CACHE']);
    expect(answer.extensions).toMatchObject([{ name: 'asOf', namespace: PLANNED, text: '2032-01-01T00:00:00Z' }]);
  }
  expect((await ask(farm, asOf('2001-01-01T00:00:00Z'))).mapping).toMatchObject({
    uris: [SHERIFF],
    expires: '2030-01-01T01:00:00Z',
  });
  expect((await ask(farm, asOf('soon'))).error).toBe('badRequest');
});

test('a tree gets the date as it is, and its answer about the future is not kept', async () => {
  const { ask, forest, cache } = await world(maps(COUNTY, SHERIFF));
  expect((await ask(farm, asOf('2032-01-01T00:00:00Z'))).reason).toBe('future-date');
  expect(Object.values(cache.usage().entries).concat(cache.usage().observations).filter(Boolean)).toEqual([]);
  expect((await ask(farm, asOf('soon'))).uri).toBe(SHERIFF);
  expect(forest.asked.map(({ query }) => query.extensions[0].text)).toEqual(['2032-01-01T00:00:00Z', 'soon']);
});

test('the mark for ground without a service is an error, from upstream, the cache and the table', async () => {
  const coverage = [{ civic: { country: 'IS' }, uri: NONE }, { server: TREE }];
  for (const [config, outcome] of [
    [{}, { error: 'serviceNotImplemented' }],
    [FALLBACK, { uri: RELAY }],
  ]) {
    const { ask } = await world(maps(COUNTY, NONE), { coverage, ...config });
    for (const place of [farm, mill, home]) expect(await ask(place)).toMatchObject(outcome);
  }
  const { ask } = await world(maps(null, NONE, { uris: [NONE, SHERIFF] }));
  expect((await ask(farm)).mapping.uris).toEqual([SHERIFF]);
});

test("a search's limit holds although the tree ignores it", async () => {
  const many = (asked) => ({
    ...maps(null, SHERIFF)(asked),
    mappings: [SHERIFF, POLICE, RELAY].flatMap((uri) => maps(null, uri)(asked).mappings),
  });
  const { ask } = await world(many);
  const search = {
    service: 'urn:service:food',
    extensions: [element('limit', '2', 'urn:ietf:params:xml:ns:lost-ext')],
  };
  for (const time of ['first', 'again']) expect((await ask(farm, search)).answer.mappings, time).toHaveLength(2);
});

test("after upstream's mark for ground without a service, the next tree is asked", async () => {
  const coverage = [{ service: 'urn:service:sos', server: TREE }, { server: 'next.example' }];
  const { ask } = await world({ [TREE]: maps(COUNTY, NONE), 'next.example': maps(null, POLICE) }, { coverage });
  expect((await ask(farm)).uri).toBe(POLICE);
});

test("a validator gets the first tree's error although the next tree fails", async () => {
  const coverage = [{ service: 'urn:service:sos', server: TREE }, { server: 'next.example' }];
  const { ask } = await world({ [TREE]: says('locationInvalid'), 'next.example': broken }, { coverage, ...FALLBACK });
  expect((await ask(home, VALIDATE)).error).toBe('locationInvalid');
});

test('a live call that validates turns to an equal server for a route, whatever a validator has got', async () => {
  const scripts = { [TREE]: maps(null, SHERIFF, { ...verdict('valid'), uris: [] }), 'b.example': maps(null, POLICE) };
  const { ask } = await world(scripts, { coverage: [{ server: [TREE, 'b.example'] }] });
  await ask(home, VALIDATE);
  expect((await ask(home, LIVE)).uri).toBe(POLICE);
});

test("the key of a boundary that names a street is not told, since it fetches the caller's address", async () => {
  const { ask } = await world(maps(home, SHERIFF));
  for (const time of ['first', 'again']) expect((await ask(home)).boundaryKey, time).toBeUndefined();
});
