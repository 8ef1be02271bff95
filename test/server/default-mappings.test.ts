import { expect, test } from 'vitest';
import { service } from '../support/http.js';
import { point, SOS } from '../support/places.js';
import { httpServer, lostAnswer, routes } from '../upstream/loopback.js';

const DEFAULT = lostAnswer('<warnings source="tree.example"><defaultMappingReturned/></warnings>');

test("upstream's default mappings are counted, and neither its others nor our own", async () => {
  const tree = await httpServer();
  const { ask, admin, lines } = await service({
    servers: { 'tree.example': tree.url },
    fallback: [{ service: SOS, uri: 'sip:relay@psap.example' }],
  });
  const scripts = [routes, (response) => response.end(DEFAULT), (response) => response.writeHead(500).end()];
  for (const [i, script] of scripts.entries()) {
    tree.script = script;
    await ask(point(10 * i, 0));
  }
  expect((await admin('GET', '/metrics')).text).toContain('lost_upstream_default_mappings_total{emergency="true"} 1\n');
  expect(lines.filter(({ reason }) => reason === 'default-mapping')).toMatchObject([{ source: 'tree.example' }]);
});
