/** No container is run: the services start as plain processes, with their hosts and folders replaced. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { configFile, launch, serving } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { askAt, exchange } from '../support/http.js';
import { point } from '../support/places.js';
import { freePort } from '../support/ports.js';
import { has } from '../support/programs.js';
import { eventually, startRedis } from '../support/redis.js';
import { textOf, yamlOf } from './repository.js';

const { services } = yamlOf('docker-compose.yml');
const RESOLVERS = ['resolver-a', 'resolver-b'];

const withDefaults = (text) => text.replace(/\$\{\w+:-(.*?)\}/g, '$1');
const onLoopback = (text, port = 0) => text.replace(/(?:0\.0\.0\.0|127\.0\.0\.1):\d+/g, `127.0.0.1:${port}`);
const mounted = ({ volumes }, path) => textOf(volumes.find((one) => one.split(':')[1] === path).split(':')[0]);

function replaced(text, from, to) {
  expect(text).toContain(from);
  return text.replace(from, to);
}

afterEach(() => vi.unstubAllEnvs());

test('every service has a health check, and publishes on loopback only', () => {
  for (const { healthcheck, ports = [] } of Object.values(services)) {
    expect(healthcheck.test).toBeDefined();
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
  }
});

test("Prometheus scrapes each resolver's admin port", () => {
  const port = yamlOf('deploy/compose/resolver.yaml').admin.listen.split(':')[1];
  const [job] = yamlOf('deploy/prometheus/prometheus.yml').scrape_configs;
  expect(job.static_configs[0].targets).toEqual(RESOLVERS.map((name) => `${name}:${port}`));
});

test.skipIf(!has('redis-server'))('the resolvers share what they learn, and route without the forest', async () => {
  const [, redisFile, flag, password] = services.redis.command;
  const settings = [mounted(services.redis, redisFile), `${flag.slice(2)} ${withDefaults(password)}`];
  const redis = await startRedis({ settings });
  const args = await Promise.all(services.forest.command.map(async (arg) => onLoopback(arg, await freePort())));
  const forest = launch(...args);
  const [, forestUrl] = await forest.printed(/listens on (\S+)/);
  const forestPort = services.forest.command[2].split(':')[1];

  const start = (name) => {
    const { command, environment } = services[name];
    for (const [variable, value] of Object.entries(environment)) vi.stubEnv(variable, withDefaults(value));
    let text = onLoopback(mounted(services[name], command.at(-1)));
    text = replaced(text, `http://forest:${forestPort}/`, forestUrl);
    text = replaced(text, 'redis://redis:6379', redis.url);
    text = replaced(text, '/var/lib/lost-resolver', folderWith());
    return serving(configFile(`${text}dns: { servers: "127.0.0.1:9" }\n`));
  };
  const [a, b] = await Promise.all(RESOLVERS.map(start));
  const check = services['resolver-a'].healthcheck.test.slice(2).map((arg) => arg.replace(/http:.*?8080\//, a.url));
  await promisify(execFile)(process.execPath, check);

  const metricsOf = async ({ adminUrl }) => (await exchange(`${adminUrl}metrics`)).text;
  const routes = (node, place, uri) => eventually(async () => expect((await askAt(node.url, place)).uri).toBe(uri));
  for (const node of [a, b]) await eventually(async () => expect(await metricsOf(node)).toContain('{state="up"} 1'));
  await routes(a, point(30.2672, -97.7431), 'sip:psap-48453@texas.us.example');
  await eventually(async () => expect(await metricsOf(a)).toContain('lost_redis_writes_total{result="ok"}'));

  forest.child.kill('SIGKILL');
  await forest.ended;
  await routes(b, point(30.36, -97.98), 'sip:psap-48453@texas.us.example');
  await routes(b, point(29.7604, -95.3698), 'sip:relay@carrier.example');
});
