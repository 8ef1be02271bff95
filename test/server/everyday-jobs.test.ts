import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { textOf } from '../deploy/repository.js';
import { folderWith } from '../support/folder.js';
import { service } from '../support/http.js';
import { SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { abroad, farm, mill, POLICE, RELAY, SHERIFF } from '../support/valley.js';

const queries = (lines) => lines.filter(({ msg }) => msg === 'query');

test('an expiry is set, listed and logged with its client, and so is a flush', async () => {
  const { ask, admin, lines } = await service();
  const json = async (method, path) => JSON.parse((await admin(method, path)).text);
  await ask(farm);
  expect(await json('POST', '/cache/expire?source=tree.example&at=2999-01-31T02:00:00+01:00')).toEqual({
    expired: 0,
    at: '2999-01-31T01:00:00Z',
  });
  expect(await json('GET', '/cache/expire')).toEqual({
    pending: [{ filter: { source: 'tree.example' }, at: '2999-01-31T01:00:00Z' }],
  });
  expect(await json('POST', '/cache/expire')).toMatchObject({ expired: 1 });
  expect((await ask(mill)).headers['cache-status']).toContain('fwd=stale');
  expect(await json('DELETE', '/cache?source=tree.example&contradictions=true')).toEqual({ flushed: 1, lifted: 0 });
  expect(lines.filter(({ filter }) => filter)).toMatchObject([
    { client: '127.0.0.1', filter: { source: 'tree.example' }, at: '2999-01-31T01:00:00Z' },
    { client: '127.0.0.1', expired: 1 },
    { client: '127.0.0.1', flushed: 1 },
  ]);
  for (const bad of ['at=02:00', 'at=2999-01-31T02:00:00', 'at=2999-01-31T02:00:00%20', 'at=2999-01-31', 'when=now'])
    expect((await admin('POST', `/cache/expire?${bad}`)).status, bad).toBe(400);
});

test("a diversion is logged with both URIs and counted, and the fallback's line names upstream's error", async () => {
  const { ask, admin, lines } = await service({ divert: [{ from: SHERIFF, to: POLICE }], fallback: [{ uri: RELAY }] });
  for (const place of [farm, abroad, abroad]) await ask(place);
  await expect.poll(() => queries(lines).length).toBe(3);
  const missing = { uris: [RELAY], cause: 'tree.example: notFound' };
  expect(queries(lines)).toMatchObject([{ uris: [POLICE], divertedFrom: SHERIFF }, missing, missing]);
  const { text } = await admin('GET', '/metrics');
  for (const name of ['lost_diversions_in_force', 'lost_diverted_calls_total'])
    expect(text).toContain(`${name}{from="${SHERIFF}",to="${POLICE}"} 1`);
});

test.skipIf(!has('jq'))(
  "the manual's jq lines lead from a Call-ID to its line, and on to its boundary's other calls",
  async () => {
    const { ask, lines } = await service({ fallback: [{ uri: RELAY }] });
    for (const place of [farm, abroad]) await ask(place);
    await new Promise((resolve) => setTimeout(resolve, 20));
    await ask(mill);
    await expect.poll(() => queries(lines).length).toBe(3);
    const time = Date.parse(queries(lines)[2].time) / 1000 + 0.002;
    const called = (id, route) =>
      ` 3(12) NOTICE: <script>: call ${id}: route=${route} result=mapping service=${SOS} resolver=first time=${time}`;
    const cwd = folderWith({
      'kamailio.log': [
        called('other@phone.example', RELAY),
        'something else',
        called('7f3a@phone.example', SHERIFF),
      ].join('\n'),
      'resolver.log': lines.map((line) => JSON.stringify(line)).join('\n'),
    });
    const section = textOf('docs/operations.md').split('### Account for a call')[1].split(/\n##/)[0];
    const [why, whoElse] = [...section.matchAll(/```sh\n(.*?)```/gs)].map(([, script]) =>
      execFileSync('sh', ['-ec', script], {
        cwd,
        encoding: 'utf8',
        env: { ...process.env, CALL_ID: '7f3a@phone.example' },
      })
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
    expect(why).toMatchObject([{ rule: 'area', uris: [SHERIFF], fetched: expect.stringMatching(/Z$/) }]);
    expect(whoElse.map(({ rule }) => rule)).toEqual(['upstream', 'area']);
  },
);
