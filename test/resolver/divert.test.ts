import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { addressKeyOf } from '../../src/lost/uris.js';
import { broken, maps } from '../support/forest.js';
import { abroad, COUNTY, farm, mill, POLICE, RELAY, SHERIFF } from '../support/valley.js';
import { TREE, world } from '../support/world.js';

const at = (minute) => `2030-01-01T00:${minute}:00Z`;

test.each([
  ['sip:a@psap.example', 'SIP:a@PSAP.example;transport=tcp?subject=x', true],
  ['sip:a@psap.example', 'sip:A@psap.example', false],
  ['sip:a@psap.example', 'sip:a@psap.example:5070', false],
  ['sip:+1;ext=2@psap.example', 'sip:+1;ext=3@psap.example', false],
  ['sip:psap.example', 'sip:PSAP.example;lr', true],
  ['tel:+15550100', 'tel:+15550100;isub=1', true],
])('%s and %s are one address: %s', (a, b, same) => {
  expect(addressKeyOf(a) === addressKeyOf(b)).toBe(same);
});

test("a diversion replaces a mapping during its period, and the cache keeps upstream's", async () => {
  const divert = [{ from: SHERIFF, to: POLICE, effective: at(10), expire: at(20) }];
  const { ask, clock, forest } = await world(maps(COUNTY, 'sip:sheriff@PSAP.example;lr', { serviceNumber: '112' }), {
    divert,
  });
  expect((await ask(farm)).uri).toMatch(/sheriff/);
  await clock.advance(600_000);
  const diverted = await ask(mill, { serviceBoundary: 'value' });
  expect(diverted).toMatchObject({ rule: 'area', path: ['resolver.example'] });
  expect(diverted.mapping).toMatchObject({
    uris: [POLICE],
    source: 'resolver.example',
    expires: 'NO-CACHE',
    serviceNumber: '112',
  });
  expect([diverted.mapping.boundary, diverted.steps.at(-1)]).toEqual([
    undefined,
    { step: 'divert', from: SHERIFF, to: POLICE },
  ]);
  await clock.advance(600_000);
  expect([(await ask(mill)).uri, forest.asked.length]).toEqual(['sip:sheriff@PSAP.example;lr', 1]);
});

test('a chain is followed from any rule, and a reload takes it up', async () => {
  const config = { name: 'resolver.example', coverage: [{ server: TREE }], fallback: [{ uri: RELAY }] };
  const { ask, reconfigure } = await world(broken, config);
  const divert = [
    { from: SHERIFF, to: POLICE },
    { from: RELAY, to: SHERIFF },
  ];
  reconfigure(await settingsFrom({ ...config, divert }));
  expect(await ask(abroad)).toMatchObject({ uri: POLICE, rule: 'fallback', warnings: ['defaultMappingReturned'] });
});

test.each([
  [
    [
      { from: SHERIFF, to: POLICE, expire: at(20) },
      { from: POLICE, to: `${SHERIFF};lr`, effective: at(10) },
    ],
    /divert\[1\].*circle/,
  ],
  [[{ from: SHERIFF, to: SHERIFF }], /circle/],
  [[{ from: SHERIFF, to: POLICE, expire: '2030-01-31T14:00:00' }], /expire.*zone/],
  [
    [
      { from: SHERIFF, to: POLICE },
      { from: SHERIFF, to: RELAY, effective: at(10) },
    ],
    /while divert\[0\] does too/,
  ],
  [[{ from: SHERIFF, to: POLICE, effective: at(20), expire: at(10) }], /expires before/],
  [[{ from: 'psap.example', to: POLICE }], /divert\[0\].from/],
])('%j is refused', async (divert, message) => {
  await expect(world(broken, { divert })).rejects.toThrow(message);
});

test('two PSAPs may take turns for each other', async () => {
  const divert = [
    { from: SHERIFF, to: POLICE, expire: at(10) },
    { from: POLICE, to: SHERIFF, effective: at(10) },
  ];
  expect((await (await world(maps(null, SHERIFF), { divert })).ask(farm)).uri).toBe(POLICE);
});
