import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { configFile, serving } from '../support/command.js';
import { valleyConfig } from '../support/http.js';
import { geoJson, point, rectangle } from '../support/places.js';
import { has } from '../support/programs.js';
import { abroad, POLICE, SHERIFF } from '../support/valley.js';
import { COUNTY, PATIENT, service, treeWith } from './trees.js';

const TOKEN = 'a-token-for-the-console';

describe.skipIf(!has('chromium'))('in a browser', { timeout: 180_000 }, () => {
  const openTab = useBrowser();

  test('a click is a miss, the next a hit, and after a flush a miss again', async () => {
    const { adminUrl } = await service({ cache: { audit: 0 } });
    const { page, sees } = await openTab(adminUrl + COUNTY);
    await sees('#map-notes', 'Nothing is cached here');

    await page.click('#map');
    await sees('#answers', /Cache miss.*sheriff@psap\.example.*Asked tree\.example.*ms.*Cached as an area/s);
    await sees('#legend', /Fresh\s+1/);
    expect(await page.locator('.leaflet-answer-pane path').count()).toBe(2);
    await page.click('#map');
    await sees('#answers', 'Cache hit');
    await page.click('summary:text("XML")');
    await sees('#answers pre', /<findService .*<uri>sip:sheriff/s);

    await page.click('text=Flush mapping…');
    await sees('dialog', 'Flush 1 entry?');
    await page.click('text=Cancel');
    await page.click('#act-tab');
    await page.click('#flush-view');
    await sees('dialog', /Flush 1 entry\?\s+The area in view/);
    await page.click('#confirm-yes');
    await sees('dialog', 'Flushed 1 entry');
    await page.keyboard.press('Escape');
    await sees('#legend', /Fresh\s+0/);
    await page.click('#map');
    await sees('#answers', 'Cache miss');
  });

  test('the map opens on the coverage table, and works by keyboard in a narrow, dark window', async () => {
    const table = geoJson([{ server: 'tree.example' }, rectangle(10, 20, 11, 21)]);
    const file = configFile(
      { ...(await valleyConfig()), ...PATIENT, coverage: [{ file: 'a.geojson' }] },
      { 'a.geojson': table },
    );
    const { adminUrl } = await serving(file);
    const options = { viewport: { width: 360, height: 640 }, colorScheme: 'dark' };
    const { page, sees } = await openTab(adminUrl, options);

    await page.press('#map', 'Enter');
    await sees('#answers', SHERIFF);
    const route = await page.locator('#answers .uri').boundingBox();
    expect(route.y + route.height).toBeLessThanOrEqual(640);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
    await page.press('#ask-tab', 'ArrowRight');
    await sees('#servers', /tree\.example.*up/s);
  });

  test('what is typed is asked, and the address of the page asks it again', async () => {
    const civic = { civic: { country: 'AT', A3: 'Wien' }, uri: POLICE, service: 'urn:service:sos' };
    const { adminUrl } = await service({ coverage: [civic, { server: 'tree.example' }] });
    const { page, sees, type: ask } = await openTab(adminUrl);

    await ask('Vienna');
    await sees('#answers', 'Names of places are not looked up');
    await ask('120, 10');
    await sees('#answers', 'The latitude comes first');
    await ask('country=at, a3=Wien, RD=Ring, Tor 2');
    await sees('#answers', /coverage table.*police@psap\.example.*A3=Wien/s);
    await ask('40 40');
    await sees('#answers', /No route.*notFound/s);
    await page.fill('#radius', '30000');
    await ask('10.1, 20.5');
    await sees('#answers', 'The location crossed its boundary');
    await sees('#legend', /Doubtful\s+1/);

    expect(page.url()).toContain('at=10.1,20.5&radius=30000');
    const shared = await openTab(page.url());
    await shared.sees('#answers', /Cache hit, same question.*sheriff/s);
  });

  test('upstream is shown beside the cache, and a contradiction leads to its place', async () => {
    // With no audits at all there would be no probation.
    const { adminUrl, ask, assembly } = await service({ cache: { audit: 0.000001 } });
    const centre = point(10.5, 20.5);
    for (const place of [centre, centre, centre, abroad]) await ask(place);
    assembly.upstream.configure(await treeWith({ uri: POLICE }));

    const { page, sees } = await openTab(`${adminUrl}#map=8/-30/100&at=10.5,20.5`);
    await sees('#answers', 'Cache hit');
    await page.click('#ask-upstream');
    await sees('#answers', /another answer.*Cache hit.*sheriff.*What upstream says.*police/s);

    await page.goto(`${adminUrl}#map=8/-30/100`);
    await sees('#legend', /Contradicted\s+0/);
    await page.click('#health-tab');
    await sees('#queries', /Hits.*50\.0%/);
    await sees('#reasons', 'No mapping was found');
    await page.click('text=Show on map');
    await sees('#legend', /Contradicted\s+1/);
    await page.click('#map');
    await sees('.leaflet-popup', /sheriff.*tree\.example.*Expires.*Contradicted/s);

    await page.click('#health-tab');
    await sees('#checks', /agreed\s+\d.*differed\s+1.*tree\.example.*on probation/s);
    await page.click('#act-tab');
    await sees('#contradicted', 'Lift');
    await page.click('#contradicted >> text=Lift…');
    await sees('dialog', 'Lift the contradictions');
    await page.click('#confirm-yes');
    await sees('dialog', 'Lifted 1 contradiction');
    await sees('#contradicted', 'No cached area is contradicted');
    expect(assembly.cache.probations()).toEqual([]);
  });

  test('markup from upstream and from files stays text', async () => {
    const name = `<img src=x onerror="document.title='run'"><b>&amp;</b><script>alert(1)</script>`;
    const { adminUrl } = await service({
      servers: await treeWith({ uri: SHERIFF, name, id: '<i>id</i>' }),
      coverage: [
        { service: 'urn:service:sos', server: 'tree.example' },
        { service: 'urn:service:x', uri: POLICE, name },
      ],
    });
    const { page, sees } = await openTab(adminUrl + COUNTY);
    await page.click('#map');
    await sees('#answers h3', name);
    await sees('#legend', /Fresh\s+1/);
    await page.uncheck('#click-asks');
    await page.click('#map');
    await sees('.leaflet-popup', name);
    await page.click('.leaflet-popup >> text=Flush mapping…');
    await sees('dialog', '<i>id</i>');
    expect(await page.locator('body :is(img, script, i)').count()).toBe(0);

    await page.keyboard.press('Escape');
    await page.fill('#service', 'urn:service:x');
    await page.press('#service', 'Tab');
    await sees('#map-notes', POLICE);
    await page.click('#map');
    await sees('.leaflet-popup', name);
    expect(await page.locator('body :is(img, script, i)').count()).toBe(0);
  });

  test('the token is asked for, and kept for the tab only', async () => {
    const { adminUrl } = await service({ admin: { listen: '127.0.0.1:0', token: TOKEN } });
    const { page, sees } = await openTab(`${adminUrl}#at=10.5,20.5`);
    await page.fill('#token', TOKEN);
    expect(await page.content()).not.toContain('resolver.example');
    await page.press('#token', 'Enter');
    await sees('#answers', SHERIFF);
    await page.reload();
    await sees('#answers', 'Cache hit');
    expect([page.url().includes(TOKEN), await page.context().storageState()]).toEqual([
      false,
      { cookies: [], origins: [] },
    ]);

    const other = await openTab(adminUrl, { statuses: [401] });
    await other.page.fill('#token', 'wrong');
    await other.page.press('#token', 'Enter');
    await other.sees('#token-problem', 'refused');
  });

  test('the page tells of a cut map, and of a resolver that fails', async () => {
    const { adminUrl } = await service();
    const { page, sees } = await openTab(adminUrl + COUNTY, { statuses: [500] });
    const alter = (route, change) =>
      page.route(route, async (call) => call.fulfill({ json: change(await (await call.fetch()).json()) }));
    await alter('**/console/map?*', (map) => ({ ...map, cache: { ...map.cache, cut: 7 } }));
    await page.click('.leaflet-control-zoom-in');
    await sees('#map-status', '7 more areas');

    await page.route('**/console/{health,map?*}', (call) => call.fulfill({ status: 500, json: { error: 'a fault' } }));
    await page.click('.leaflet-control-zoom-out');
    await sees('#map-status', /not current: a fault.*Try again/);
    await sees('#offline', 'These figures are old');
    expect(await page.isVisible('#glance')).toBe(false);
  });

  test('tiles come from the one host that the configuration names', async () => {
    const asked = [];
    const server = createServer((request, response) => {
      asked.push(request.url);
      response.setHeader('Content-Type', 'image/svg+xml').end('<svg xmlns="http://www.w3.org/2000/svg"/>');
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const origin = `http://127.0.0.1:${server.address().port}`;
    const { adminUrl } = await service({ admin: { listen: '127.0.0.1:0', tiles: `${origin}/{z}/{x}/{y}.svg` } });

    const { page } = await openTab(adminUrl + COUNTY, { origins: [origin] });
    await page.waitForSelector('.leaflet-tile-loaded');
    expect(asked[0]).toMatch(/^\/8\/\d+\/\d+\.svg$/);
  });
});
