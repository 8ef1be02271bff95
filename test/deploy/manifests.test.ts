import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { toRules, urlsOf } from '../../src/upstream/dns/naptr.js';
import { has } from '../support/programs.js';
import { filesLike, inRepository, textOf, yamlOf } from './repository.js';

test.skipIf(!has('systemd-analyze'))('systemd finds nothing wrong with the unit', () => {
  const unit = inRepository('deploy/systemd/lost-resolver.service');
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', unit], { encoding: 'utf8' });
  // An unknown key is only a warning.
  expect(stderr).not.toContain('lost-resolver');
  expect(status).toBe(0);
});

test("the unit's one writable folder is stateDir", () => {
  const [, folder] = /^StateDirectory=(.*)/m.exec(textOf('deploy/systemd/lost-resolver.service'));
  expect(yamlOf('deploy/systemd/resolver.yaml').stateDir).toBe(`/var/lib/${folder}`);
});

test('the pods agree with their configuration and their image', () => {
  const config = yamlOf('deploy/kubernetes/resolver.yaml');
  const pod = yamlOf('deploy/kubernetes/statefulset.yaml').spec.template.spec;
  const [container] = pod.containers;
  const addresses = container.ports.map(({ name, containerPort }) => [name, `0.0.0.0:${containerPort}`]);
  const mounts = Object.fromEntries(container.volumeMounts.map(({ name, mountPath }) => [name, mountPath]));

  expect(Object.fromEntries(addresses)).toEqual({ lost: config.listen, admin: config.admin.listen });
  expect(container.readinessProbe.httpGet).toEqual({ path: '/readyz', port: 'admin' });
  expect(container.livenessProbe.httpGet).toEqual({ path: '/healthz', port: 'admin' });
  expect(container.args.at(-1)).toBe(`${mounts.config}/resolver.yaml`);
  expect(mounts.state).toBe(config.stateDir);
  expect(`\${${container.env[0].name}}`).toBe(config.admin.token);
  expect(textOf('deploy/Dockerfile')).toContain(`USER ${pod.securityContext.runAsUser}:`);
});

test('the kustomization leaves out no file', () => {
  const { resources, configMapGenerator } = yamlOf('deploy/kubernetes/kustomization.yaml');
  const listed = ['kustomization.yaml', ...resources, ...configMapGenerator[0].files];
  expect(listed.map((name) => `deploy/kubernetes/${name}`).sort()).toEqual(filesLike('deploy/kubernetes/*'));
});

test("the zone's NAPTR records lead to its servers", () => {
  const NAPTR = /^(\S+) +IN NAPTR (\d+) (\d+) "(.*?)" "(.*?)" "(.*?)" (\S+)$/gm;
  const records = [...textOf('deploy/dns/carrier.example.zone').matchAll(NAPTR)].map(
    ([, owner, order, preference, flags, services, regexp, replacement]) => ({
      name: `${owner}.carrier.example`,
      ...{ order: Number(order), preference: Number(preference), flags, services, regexp, replacement },
    }),
  );
  const rulesOf = (name) => toRules(records.filter((record) => record.name === name));
  const nodes = ['https://lost-a.carrier.example:8080/', 'https://lost-b.carrier.example:8080/'];

  expect(urlsOf('east.carrier.example', false, rulesOf)).toEqual(nodes);
  expect(urlsOf('resolver.carrier.example', true, rulesOf)).toEqual(['https://lvf.carrier.example/', ...nodes]);
});
