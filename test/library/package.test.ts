import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { geoPackage } from '../coverage/files/databases.js';
import { B, BOTH } from '../coverage/files/delivery.js';

const EXAMPLE = /```js\n(.*?)```/s.exec(readFileSync('docs/library.md', 'utf8'))[1];
const home = mkdtempSync(join(tmpdir(), 'lost-resolver-'));
const run = async (program, args, cwd = home) => (await promisify(execFile)(program, args, { cwd })).stdout;

function node(name, text) {
  writeFileSync(join(home, name), text);
  return run(process.execPath, [name]);
}

/** A project with the packed package, and links to its production dependencies in the place of a download. */
beforeAll(async () => {
  const { scripts, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8'));
  // From a copy without scripts, since packing runs `prepare`, and other tests are running from `dist`.
  const copy = join(home, 'copy');
  for (const path of manifest.files) cpSync(path, join(copy, path), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  const packed = (await run('npm', ['pack', '--silent', '--offline'], copy)).trim();
  const installed = join(home, 'node_modules', manifest.name);
  mkdirSync(installed, { recursive: true });
  await run('tar', ['-xzf', join(copy, packed), '--strip-components=1'], installed);
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(home, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve('node_modules', name), link);
  }
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

test("the docs' example prints what they say, and its process ends", async () => {
  const promised = [...EXAMPLE.matchAll(/^\/\/ (.*\n)/gm)].map(([, line]) => line);
  expect(await node('example.mjs', EXAMPLE)).toBe(promised.join(''));
});

test('it reads a GeoPackage, from whatever working directory', { timeout: 60_000 }, async () => {
  writeFileSync(join(home, 'psaps.gpkg'), await geoPackage({ Psaps: BOTH }, '-t_srs', 'EPSG:2277'));
  const config = join(home, 'guide.yaml');
  writeFileSync(config, 'name: guide.example\ncoverage: [{ file: psaps.gpkg, service: urn:service:sos }]\n');
  const command = join(home, 'node_modules/lost-resolver/dist/cli/main.js');
  const args = [command, 'query', '--config', config, '--point', '30.5,-96.5'];
  expect(await run(process.execPath, args, tmpdir())).toContain(B);
});

test('importing it starts nothing and changes no global', async () => {
  const script = `
    const state = () => [
      ...Reflect.ownKeys(globalThis).map((key) => [key, Object.getOwnPropertyDescriptor(globalThis, key).value]),
      ...process.eventNames().map((name) => [name, process.listenerCount(name)]),
    ];
    // Node defines these when they are first read, which is no change.
    void [TextEncoder, TextDecoder, atob, btoa];
    const before = state();
    const library = await import('lost-resolver');
    const changed = state().filter(([key, value]) => !before.some((old) => old[0] === key && Object.is(old[1], value)));
    console.log(JSON.stringify({ changed: changed.map(([key]) => String(key)), exports: Object.keys(library) }));`;
  const { changed, exports } = JSON.parse(await node('import.mjs', script));
  expect(changed).toEqual([]);
  const docs = readFileSync('docs/library.md', 'utf8');
  expect(exports.filter((name) => !docs.includes(`\`${name}`))).toEqual([]);
});

test("its types hold in a strict project that has not even Node's", async () => {
  const misuse = `
    import type { Circle, Configuration, FindService } from 'lost-resolver';
    const fix: Circle = { kind: 'Circle', at: { lat: 1, lon: 2 }, radius: 3 };
    const query: FindService = findService(fix);
    // @ts-expect-error
    findService({ kind: 'Point' });
    const typed: Configuration = { name: 'a.example', coverage: { file: 'a.csv' }, cache: { maxTtl: '1h' } };
    // @ts-expect-error
    createResolver({ name: 'a.example', cache: { maxTTL: '1h' } });
    // @ts-expect-error
    createResolver({ name: 'a.example', coverage: [{ sever: 'b.example' }] });
    // What compiled before the keys had types.
    const widened = { name: 'a.example', cache: { mode: 'upstream-first' }, servers };
    createResolver(widened);
    createResolver({} as Record<string, unknown>);
    createResolver('a.yaml' as string | Record<string, unknown>);`;
  writeFileSync(join(home, 'example.mts'), EXAMPLE + misuse);
  const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module: 'nodenext', types: [] };
  writeFileSync(join(home, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['example.mts'] }));
  expect(await run(resolve('node_modules/.bin/tsc'), []).catch(({ stdout }) => stdout)).toBe('');
});
