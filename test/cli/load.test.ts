import { appendFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { certificate } from '../support/certificate.js';
import { cli, launch, serving } from '../support/command.js';
import { COUNTIES, fileWith, mapsTo, psap, stub } from '../tools/scene.js';

const run = (line) => cli(...line.split(' '));

test('forest, serve, warm and bench work together, and a new forest keeps the keys that were added', async () => {
  const truth = fileWith('counties.geojson', COUNTIES);
  const out = join(dirname(truth), 'forest.yaml');
  const first = launch('forest', truth, '--out', out);
  await first.printed(/Ctrl-C/);
  first.child.kill('SIGINT');
  expect((await first.ended).code).toBe(0);
  appendFileSync(out, 'listen: 127.0.0.1:0\nadmin: { listen: 127.0.0.1:0 }\ndns: { servers: [127.0.0.1:9] }\n');
  appendFileSync(out, 'cache: { audit: 0 }\n');
  await launch('forest', truth, '--out', out).printed(/Ctrl-C/);
  const { url } = await serving(out);

  const warmed = await run(`warm -s ${url} --region ${truth} --rate 1000`);
  expect(warmed).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(/100% of the ground, with 4 routes/),
  });
  const loaded = await run(`bench -s ${url} --truth ${truth} --rate 200 --duration 250ms --json`);
  expect([loaded.code, loaded.stderr]).toEqual([0, '']);
  expect(JSON.parse(loaded.stdout)).toMatchObject({ ok: true, hitShare: 1, routes: { judged: 50, wrong: 0 } });
});

test('the configuration of a forest with TLS trusts its certificate', async () => {
  const { cert, key } = certificate().files;
  const out = fileWith('forest.yaml', '# Written by lost-resolver forest\nname: resolver.example\nupstream:\n');
  await launch('forest', fileWith('counties.geojson', COUNTIES), '--out', out, '--cert', cert, '--key', key).printed(
    /at https:.*Ctrl-C/s,
  );
  appendFileSync(out, 'dns: { servers: [127.0.0.1:9] }\n');
  expect((await run(`query -c ${out} --point 10.8,21.5`)).stdout).toContain(psap('east'));
});

test("forest leaves an operator's configuration alone", async () => {
  const out = fileWith('resolver.yaml', 'name: real.example\n');
  expect(await run(`forest --out ${out}`)).toMatchObject({ code: 1, stderr: expect.stringContaining('--out') });
  expect(readFileSync(out, 'utf8')).toBe('name: real.example\n');
});

test('forest names a configuration of its own that has lost its keys', async () => {
  const out = fileWith('forest.yaml', '# Written by lost-resolver forest\n- a\n');
  expect(await run(`forest --out ${out}`)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^\S+: .*keys.*\n$/),
  });
});

test("a file's bytes cannot steer the terminal", async () => {
  const region = fileWith('region.json', '\u001b[2J');
  const { code, stderr } = await run(`warm -s http://127.0.0.1:9/ --region ${region}`);
  expect([code, stderr.includes('is not GeoJSON'), stderr.includes('\u001b')]).toEqual([1, true, false]);
});

test('a wrong route ends bench with 1, and comes with the flags to ask again', async () => {
  const { url } = await stub(() => mapsTo(psap('west')));
  const calls = fileWith('calls.csv', 'lat,lon\n10.8,20.8\n10.8,21.5\n');
  const { code, stdout } = await run(`bench -s ${url} --replay ${calls} --truth ${fileWith('truth.json', COUNTIES)}`);
  expect(code).toBe(1);
  expect(stdout).toMatch(/1 wrong of 2\n.*--point 10.8,21.5 got sip:west@psap.example, not sip:east@psap.example/);
});

test('queries that fail at once do not make a server look fast', async () => {
  const server = await stub((_, response) =>
    server.queries.length > 2 ? response.writeHead(503).end() : mapsTo('a:b'),
  );
  const line = `bench -s ${server.url} --bbox -2,-2,-1,-1 --rate 100 --duration 100ms --timeout 9s --max-p99 8s --json`;
  const { code, stdout } = await run(line);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    1,
    { unanswered: { HTTP_503: 9 }, failures: [expect.stringContaining('p99')] },
  ]);
});

test('bench writes a row for each query of a ramp, and fails on too many errors', async () => {
  const server = await stub((_, response) =>
    server.queries.length === 3 ? response.writeHead(503).end() : mapsTo('a:b'),
  );
  const calls = fileWith('calls.csv', 'lat,lon,radius\n1,2,\n3,4,50\n');
  const out = join(dirname(calls), 'rows.csv');
  const line = `bench -s ${server.url} --replay ${calls} --rate 10-30 --connections 1 --max-errors 10% --out ${out}`;
  expect(await run(line)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/errors +50.0%.*errors are over 10%/s),
  });
  expect(readFileSync(out, 'utf8').split('\n')).toEqual([
    'due,lat,lon,location,service,validation,callId,ms,answer,route,score,expected,cacheStatus',
    expect.stringMatching(
      /^0.000,1.000000,2.000000,"point 1,2",urn:service:sos,false,,[\d.]+,mapping,a:b,unchecked,,$/,
    ),
    expect.stringMatching(/^0.062,3.000000,4.000000,"circle 3,4,50",urn:service:sos,false,,[\d.]+,HTTP_503,,error,,$/),
    '',
  ]);
});

test('a run that cannot start leaves the rows of the last one alone', async () => {
  const server = await stub(() => {});
  await server.close();
  const out = fileWith('rows.csv', 'earlier\n');
  expect((await run(`bench -s ${server.url} --bbox 1,1,2,2 --out ${out}`)).code).toBe(1);
  expect(readFileSync(out, 'utf8')).toBe('earlier\n');
});

test('bench says when it cannot keep up', async () => {
  const { url } = await stub(() => mapsTo(psap('a')));
  const { stdout } = await run(`bench -s ${url} --bbox 1,1,2,2 --rate 1000000 --duration 50ms --timeout 200ms`);
  expect(stdout).toContain('bench was the bottleneck');
});

test.each(['warm', 'bench'])('%s names a server that is down, and ground that is missing', async (tool) => {
  const server = await stub(() => {});
  await server.close();
  const [down, nowhere] = await Promise.all([
    run(`${tool} -s ${server.url} --bbox 1,1,2,2`),
    run(`${tool} -s ${server.url}`),
  ]);
  expect(down).toMatchObject({ code: 1, stderr: expect.stringContaining('refused') });
  expect(nowhere).toMatchObject({ code: 2, stderr: expect.stringContaining('--bbox') });
});
