/** The console on each kind of node: the demo, a guide, a carrier's resolver, a fleet, and a guide with peers. */
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { certificate } from '../support/certificate.js';
import { configFile, launch, serving } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { valleyConfig } from '../support/http.js';
import { circle, geoJson, jagged, point, rectangle, SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { eventually, startRedis } from '../support/redis.js';
import { farm, POLICE, RELAY, SHERIFF } from '../support/valley.js';
import { mapping, scriptedPeer } from '../sync/guides.js';
import { dnsReply, dnsServer } from '../upstream/loopback.js';
import { COUNTY, PATIENT, service, treeWith } from './trees.js';

describe.skipIf(!has('chromium'))('in a browser', { timeout: 180_000 }, () => {
  const openTab = useBrowser();

  test('the demo opens on towns and a place to click, and routes the address that it suggests', async () => {
    const demo = launch('demo', '--listen', '127.0.0.1:0', '--admin', '127.0.0.1:0');
    const [, adminUrl] = await demo.printed(/in the console: (\S+)/);
    const { page, sees, type } = await openTab(adminUrl);
    await sees('.town', /Houston/);
    const suggested = await page.innerText('#welcome code');
    await page.click('.pin');
    await sees('#answers h3', 'Travis County, Texas');
    await type(suggested);
    await sees('#answers', /A3=Austin.*Travis County, Texas/s);
    await type('country=US, A1=LA, A2=Orleans');
    await sees('#answers h3', 'Orleans Parish, Louisiana');
  });

  test('a guide shows its whole table, which record wins, and what a reload changes', async () => {
    const county = [{ service: SOS, server: 'county.example' }, rectangle(10, 20, 11, 21)];
    const town = [{ service: SOS, server: 'town.example' }, rectangle(10.4, 20.4, 10.6, 20.6)];
    const coverage = [
      { file: 'a.geojson' },
      { file: 'stations.csv' },
      { civic: { country: 'AT', A3: 'Wien' }, server: 'wien.example' },
      { civic: { country: 'AT' }, server: 'at.example' },
    ];
    const config = { ...(await valleyConfig()), recursion: false, coverage };
    const stations = `service,name,uri,latitude,longitude\n${SOS},Station 1,${POLICE},10.8,20.2\n`;
    const file = configFile(config, { 'a.geojson': geoJson(county, town), 'stations.csv': stations });
    const { page, sees } = await openTab((await serving(file)).adminUrl + COUNTY, { statuses: [422] });
    await sees('#legend', /^Coverage record\s+2\s+Point\s+1$/);
    await sees('#map-notes', /^Not drawn: 2 records for an address\. See Table\.$/);
    await page.click('#map');
    await sees('#answers h3', 'Ask town.example');
    await sees(
      '.leaflet-popup',
      /Wins here, since its region is smaller\s+Ask town\.example.*behind.*county\.example/s,
    );

    await page.click('#table-tab');
    await sees('#found', '5 records');
    await page.fill('#search', 'wien');
    await sees('#found', '1 record');
    await page.click('#records >> text="Ask"');
    await sees('#answers h3', 'Ask wien.example');

    await page.click('#act-tab');
    writeFileSync(file, JSON.stringify({ ...config, colour: 'red' }));
    await page.click('#reload');
    await sees('#reloaded', /nothing was changed.*colour: unknown key/s);
    const neighbour = [{ service: SOS, server: 'east.example' }, rectangle(10, 20.8, 11, 21.8)];
    const fire = [{ service: `${SOS}.fire`, server: 'fire.example' }, rectangle(10, 20, 11, 21)];
    writeFileSync(file, JSON.stringify(config));
    writeFileSync(join(dirname(file), 'a.geojson'), geoJson(county, town, neighbour, fire));
    await page.click('#dry-run');
    await sees('#reloaded', /Nothing was changed.*with warnings.*2 records added.*overlaps/s);
    expect(await page.locator('#services option').count()).toBe(1);
    await page.click('#reload');
    await sees('#reloaded', /Reloaded, with warnings.*7 records.*2 records added.*overlaps/s);
    await page.waitForSelector(`#services option:text("${SOS}.fire")`, { state: 'attached' });
  });

  test('the map says what each place would get in an outage', async () => {
    const { adminUrl, ask, assembly } = await service({
      cache: { audit: 0, lastResort: { noCache: true, within: '20km' } },
      fallback: [{ service: SOS, uri: RELAY }],
    });
    const upstreamMaps = async (...tree) => assembly.upstream.configure(await treeWith(...tree));
    await ask(farm);
    await upstreamMaps({ uri: POLICE }, jagged(10, 21, 11, 22));
    await ask(circle(10.1, 21.5, 30_000));
    await upstreamMaps({ uri: 'sip:north@psap.example' }, jagged(11, 20, 12, 22), {
      ttl: 'no-cache',
      boundaries: 'none',
    });
    await ask(point(11.4, 20.5));

    const { page, sees } = await openTab(`${adminUrl}#map=8/10.8/21`);
    await page.click('#health-tab');
    await page.click('#show-outage');
    await sees('#legend', /Stale route.*Last resort.*Nearby route.*Fallback only.*Observed cell/s);
    const { width, height } = await page.locator('#map').boundingBox();
    const colours = new Set();
    // At this zoom a degree is about 182 pixels.
    for (const [lat, lon, shown] of [
      [10.6, 20.5, /stale route\s+sip:sheriff/],
      [10.6, 21.5, /last resort\s+sip:police/],
      [11.4, 21.5, /fallback only\s+sip:relay/],
      [11.4, 20.6, /nearby route\s+sip:north/],
    ]) {
      const position = { x: width / 2 + (lon - 21) * 182, y: height / 2 - (lat - 10.8) * 185 };
      const tile = ({ x, y }) => document.getElementById('outage-map').getContext('2d').getImageData(x, y, 8, 8).data;
      colours.add(Object.values(await page.evaluate(tile, position)).reduce((sum, value) => sum + value));
      await page.locator('#map').dispatchEvent('keydown', { key: 'Escape', keyCode: 27 });
      await page.click('#map', { position });
      await sees('.leaflet-popup', shown);
    }
    expect(colours.size).toBe(4);
  });

  test('Health says what the prefill covers and misses', async () => {
    const locations = join(folderWith({ 'sectors.csv': 'lat,lon\n10.2,20.2\n40,40\n' }), 'sectors.csv');
    const { adminUrl } = await service({ cache: { prefill: { locations, rate: 100 } } });
    const { page, sees } = await openTab(adminUrl + COUNTY);
    await page.click('#health-tab');
    await sees('#prefill', /all asked.*Last complete.*The locations.*1 route\s+50\.0% covered\s+Row 3: \S/s);
  });

  test.skipIf(!has('redis-server'))('a node of a fleet flushes for all, and says when Redis is gone', async () => {
    const redis = await startRedis();
    const [holder, node] = [
      await service({ cache: { redis: redis.url } }),
      await service({ cache: { redis: redis.url } }),
    ];
    await holder.ask(farm);
    const { page, sees } = await openTab(node.adminUrl + COUNTY);
    await sees('#glance', /Redis\s+up/);
    await page.click('#act-tab');
    await page.click('#flush-view');
    await sees('dialog', /Nothing to flush on this node.*Flush in the fleet/s);
    expect([...holder.assembly.cache.entries()]).toHaveLength(1);
    await page.click('#confirm-yes');
    await eventually(() => expect([...holder.assembly.cache.entries()]).toEqual([]));
    await sees('dialog', 'Done');
    await page.keyboard.press('Escape');

    redis.child.kill('SIGKILL');
    await page.click('#health-tab');
    await sees('#trouble', /Redis\s+(down|connecting)/);
  });

  test.skipIf(!has('openssl'))('a guide shows what a peer has sent, and a peer that fails', async () => {
    const [peer, lost] = [await scriptedPeer([mapping(20)]), await scriptedPeer()];
    lost.isDown = true;
    const { adminUrl } = await service({
      ...peer.trusted,
      recursion: false,
      tls: certificate().files,
      stateDir: folderWith(),
      sync: {
        peers: [peer.entry, { ...lost.entry, name: 'lost', token: 'the-token-of-the-other', sources: ['b.example'] }],
      },
    });
    const { page, sees } = await openTab(adminUrl + COUNTY);
    await page.click('#health-tab');
    await sees('#peers', /tree.*Synced.*1 record.*lost.*Never synced/s);
    await sees('#trouble', /Sync peer lost\s+failing\s+(pull|push):/);
    await page.click('#map');
    await sees('#answers', 'sip:20@psap.example');
  });

  test.skipIf(!has('openssl'))('a server that DNS names is asked over TLS, and listed', async () => {
    const tls = certificate('DNS:tree.example,IP:127.0.0.1');
    const [url] = (await treeWith({ uri: SHERIFF }, undefined, { tls: { cert: tls.cert, key: tls.key } }))[
      'tree.example'
    ];
    const data = {
      order: 1,
      preference: 1,
      flags: 'U',
      services: 'LoST:https',
      regexp: `!.*!${url}!`,
      replacement: '.',
    };
    const dns = await dnsServer((query) => dnsReply(query, [{ type: 'NAPTR', name: 'tree.example', ttl: 60, data }]));
    const { adminUrl } = await service({
      servers: {},
      dns: { servers: [dns.address] },
      upstream: { ...PATIENT.upstream, allow: ['127.0.0.1/32'], tls: { ca: tls.files.cert } },
    });
    const { page, sees } = await openTab(`${adminUrl}${COUNTY}&at=10.5,20.5`);
    await sees('#answers', /sheriff.*DNS for tree\.example.*Asked tree\.example\s+https:/s);
    await page.click('#health-tab');
    await sees('#servers', /tree\.example\s+https:.*up/s);
    expect(await page.innerText('#trouble')).toBe('');
  });
});
