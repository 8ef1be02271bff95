import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Region } from '../../src/location/region/region.js';
import { inRepository } from '../deploy/repository.js';
import { cli } from '../support/command.js';
import { polygon, rectangle } from '../support/places.js';
import { COUNTIES, fileWith, mapsTo, psap, stub } from '../tools/scene.js';

const shell = (line) => new Promise((done) => execFile('sh', ['-c', line], (_, stdout) => done(stdout)));

test('findings come with commands that send the same query, and go into GeoJSON with the boundaries', async () => {
  const boundary = new Region([polygon(rectangle(10, 20, 11, 21))]);
  const server = await stub(() => mapsTo(psap('west'), { boundary }));
  const region = fileWith('region.geojson', COUNTIES);
  const out = join(dirname(region), 'findings.geojson');
  const url = server.url.replace('//', '//user:secret@');
  const { code, stdout } = await cli('inspect', '-s', url, '--region', region, '--rate', '100000', '--out', out);

  expect(code).toBe(1);
  expect(stdout).toMatch(/^error: boundary-misplaced \(RFC 5222 §5.5; \d+ queries\)\n {2}The boundary of sip:west/);
  expect(stdout).toMatch(/\nFAILED +it found boundary-misplaced\n\n# Settings.*\ncoverage:\n.*\n +cache: exact\n/);
  expect(stdout).not.toContain('secret');
  const { features } = JSON.parse(readFileSync(out, 'utf8'));
  expect(new Set(features.map(({ properties, geometry }) => `${properties.kind} ${geometry?.type}`))).toEqual(
    new Set(['boundary MultiPolygon', 'boundary-misplaced Point', 'protocol Point', 'protocol undefined']),
  );

  const sent = server.queries.splice(0);
  for (const command of [/lost-resolver query .*--point.*/, /echo .*<via .*/].map((line) => line.exec(stdout)[0])) {
    await shell(command.replace('lost-resolver', `"${process.execPath}" "${inRepository('dist/cli/main.js')}"`));
  }
  expect(server.queries).toHaveLength(2);
  for (const query of server.queries) expect(sent).toContainEqual(query);
});

test('it names a server that is down, ground that is missing, and an --out that is its input', async () => {
  const server = await stub(() => {});
  await server.close();
  const region = fileWith('region.geojson', COUNTIES);
  const run = (...flags) => cli('inspect', '-s', server.url, ...flags);
  expect(await Promise.all([run('--region', region), run(), run('--region', region, '--out', region)])).toMatchObject([
    { code: 1, stderr: expect.stringContaining('refused') },
    { code: 2, stderr: expect.stringContaining('--bbox') },
    { code: 1, stderr: expect.stringContaining('is left as it is') },
  ]);
  expect(readFileSync(region, 'utf8')).toBe(COUNTIES);
});
