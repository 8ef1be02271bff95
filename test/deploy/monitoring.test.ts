import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { service } from '../support/http.js';
import { has } from '../support/programs.js';
import { filesLike, inRepository, textOf, yamlOf } from './repository.js';

const rules = yamlOf('deploy/prometheus/alerts.yml').groups.flatMap((group) => group.rules);
const alerts = rules.filter(({ alert }) => alert);
const panels = JSON.parse(textOf('deploy/grafana/dashboard.json')).panels;
const queries = panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));

/** prom-client reads these from /proc. */
const ONLY_ON_LINUX = ['lost_process_open_fds', 'lost_process_max_fds'];

test('every metric that a rule, the dashboard or a page names is served', async () => {
  const { text } = await (await service()).admin('GET', '/metrics');
  const served = [...text.matchAll(/^# TYPE (\S+) (\S+)/gm)].flatMap(([, name, type]) =>
    type === 'histogram' ? [name, `${name}_bucket`, `${name}_sum`, `${name}_count`] : [name],
  );
  if (process.platform !== 'linux') served.push(...ONLY_ON_LINUX);

  const texts = [...rules.map(({ expr }) => expr), ...queries, ...filesLike('README.md', 'docs/*.md').map(textOf)];
  const named = new Set(texts.flatMap((one) => one.match(/\blost_\w+/g) ?? []));
  expect(named).toContain('lost_queries_total');
  // A page may name a family by its start.
  const isServed = (name) => served.some((one) => (name.endsWith('_') ? one.startsWith(name) : one === name));
  expect([...named].filter((name) => !isServed(name))).toEqual([]);
});

test('every alert has a test and an entry in the manual, which has no others', () => {
  const entries = [...textOf('docs/operations.md').matchAll(/^\| `(Lost\w+)`( \(critical\))?/gm)];
  expect(entries.map(([, name, critical]) => [name, critical ? 'critical' : 'warning'])).toEqual(
    alerts.map(({ alert, labels }) => [alert, labels.severity]),
  );
  expect(yamlOf('deploy/prometheus/alerts.test.yml').tests.map(({ name }) => name)).toEqual(
    expect.arrayContaining(alerts.map(({ alert }) => alert)),
  );
});

test('every rule that one event fires also sees what a new process counted before its first scrape', () => {
  const onOneEvent = rules.filter((rule) => rule.expr.includes('increase(') && !rule.for);
  expect(onOneEvent).not.toEqual([]);
  expect(onOneEvent.filter(({ expr }) => !expr.includes('lost:new_process'))).toEqual([]);
});

describe.skipIf(!has('promtool'))('promtool', () => {
  function passes(...args) {
    const { status, stdout, stderr } = spawnSync('promtool', args, { encoding: 'utf8' });
    expect(status, stdout + stderr).toBe(0);
  }

  test('accepts the configuration and its rules', () =>
    passes('check', 'config', inRepository('deploy/prometheus/prometheus.yml')));

  test('sees each alert fire', () => passes('test', 'rules', inRepository('deploy/prometheus/alerts.test.yml')));

  test("parses the dashboard's queries", () => {
    const records = queries.map((query, i) => ({ record: `panel:${i}`, expr: query.replace(/\$__\w+/g, '5m') }));
    const folder = folderWith({ 'rules.yml': JSON.stringify({ groups: [{ name: 'dashboard', rules: records }] }) });
    passes('check', 'rules', join(folder, 'rules.yml'));
  });
});
