import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configFile, serving } from '../support/command.js';
import { askAt, exchange, valleyConfig } from '../support/http.js';
import { farm, POLICE, SHERIFF } from '../support/valley.js';

const patiently = (read) => expect.poll(read, { timeout: 30_000 });

test('SIGHUP reloads', async () => {
  const config = await valleyConfig();
  const file = configFile(config);
  const { child, url, printed } = await serving(file);
  writeFileSync(file, JSON.stringify({ ...config, coverage: [{ uri: POLICE }] }));
  child.kill('SIGHUP');
  await printed(/"reloaded"/);
  expect((await askAt(url, farm)).uri).toBe(POLICE);
});

test('after SIGTERM it is not ready, but serves new connections while it drains', async () => {
  const { child, url, adminUrl, ended } = await serving(configFile({ ...(await valleyConfig()), drain: '4s' }));
  child.kill('SIGTERM');
  await patiently(async () => (await exchange(`${adminUrl}readyz`)).status).toBe(503);
  expect(await askAt(url, farm, {}, { headers: { connection: 'keep-alive' } })).toMatchObject({
    uri: SHERIFF,
    headers: { connection: 'close' },
  });
  expect((await exchange(`${url}healthz`)).status).toBe(200);
  expect((await ended).code).toBe(0);
});

test('with standard output closed it serves, counts the lost lines, and ends with 0', async () => {
  const { child, url, adminUrl, ended } = await serving(configFile(await valleyConfig()));
  child.stdout.destroy();
  await patiently(async () => {
    expect((await askAt(url, farm)).uri).toBe(SHERIFF);
    return (await exchange(`${adminUrl}metrics`)).text;
  }).toMatch(/^lost_log_dropped_lines_total [1-9]/m);
  child.kill('SIGTERM');
  expect((await ended).code).toBe(0);
});

test('with standard output blocked it serves, and still ends with 0', async () => {
  const { child, url } = await serving(configFile(await valleyConfig()));
  child.stdout.pause();
  const path = Array.from({ length: 30 }, (_, i) => ({ source: `${'proxy'.repeat(45)}${i}.example` }));
  for (let i = 0; i < 150; i++) expect((await askAt(url, farm, { path })).uri).toBe(SHERIFF);
  child.kill('SIGTERM');
  await patiently(() => child.exitCode).toBe(0);
});
