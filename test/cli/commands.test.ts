import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, configFile, launch, serving } from '../support/command.js';
import { askAt, exchange, service, valleyConfig } from '../support/http.js';
import { point } from '../support/places.js';
import { farm, mill, SHERIFF } from '../support/valley.js';

const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('serve prints JSON lines, ends with 0 on SIGTERM, and starts again with its cache', async () => {
  const file = configFile({ ...(await valleyConfig()), stateDir: 'state' });
  const first = await serving(file);
  expect((await askAt(first.url, farm)).uri).toBe(SHERIFF);
  first.child.kill('SIGTERM');
  const { code, stdout } = await first.ended;
  expect([code, jsonLines(stdout).map(({ msg }) => msg)]).toEqual([0, ['serving', 'query', 'stopping']]);
  expect((await askAt((await serving(file)).url, mill)).headers['cache-status']).toContain('hit');
});

test.each(['serve', 'check'])(
  '%s names the file, the place and the cause of a mistake, with no stack',
  async (command) => {
    const { code, stdout, stderr } = await cli(
      command,
      '--config',
      configFile('name: resolver.example\ncoverage:\n  - server: nodot\n'),
    );
    expect(code).toBe(1);
    expect(stdout + stderr).toMatch(/resolver\.yaml.*3.*server.*nodot/);
    expect(stdout + stderr).not.toMatch(/\bat .*\.js/);
  },
);

test('a port that is taken is named', async () => {
  const listen = new URL((await service()).url).host;
  const { code, stderr } = await cli('serve', '--config', configFile({ ...(await valleyConfig()), listen }));
  expect([code, jsonLines(stderr)[0].msg]).toEqual([1, `cannot listen on ${listen}: the port is in use`]);
});

test('wrong usage ends with 2, and help with 0', async () => {
  const runs = await Promise.all([cli(), cli('serve'), cli('dance'), cli('--help')]);
  expect(runs.map(({ code }) => code)).toEqual([2, 2, 2, 0]);
});

test.each([
  ['--listen', '8080'],
  ['--admin', '192.0.2.1:8081'],
])('demo %s %s is wrong usage', async (flag, value) => {
  expect(await cli('demo', flag, value)).toMatchObject({ code: 2, stderr: expect.stringContaining(flag) });
});

test.each(readdirSync('config').filter((name) => name.endsWith('.yaml')))('config/%s is sound', async (name) => {
  expect(await cli('check', '--config', `config/${name}`)).toMatchObject({ code: 0 });
});

test('the demo answers the request that it prints, and the next caller in the county from its cache', async () => {
  const demo = launch('demo', '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0');
  const [, url, body] = await demo.printed(/curl -si (\S+).*'\n(<findService[^']*)'/);
  expect((await exchange(url, { method: 'POST', body })).text).toContain('Travis County');
  expect((await askAt(url, point(30.36, -97.98))).headers['cache-status']).toContain('hit');
  expect((await askAt(url, point(52.83, 173.18))).answer.mappings[0].displayNames[0].text).toContain('Aleutians West');
  demo.child.kill('SIGINT');
  expect((await demo.ended).code).toBe(0);
});

test.each(['*hunter2', '!hunter2', '>hunter2', '"hunter2\\q"'])(
  'the unquoted secret %s is refused without being repeated',
  async (secret) => {
    const { code, stdout } = await cli(
      'check',
      '--config',
      configFile(`name: a.example\ncoverage: [{ server: b.example }]\nadmin:\n  token: ${secret}\n`),
    );
    expect([code, stdout.includes('quotes'), stdout.includes('hunter2')]).toEqual([1, true, false]);
  },
);
