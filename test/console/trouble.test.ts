/** The moments at which the console could mislead: slips in typing, failing servers, moved borders and new tokens. */
import { describe, expect, test } from 'vitest';
import { stateOf } from '../cache/state.js';
import { useBrowser } from '../support/browser.js';
import { jagged, point, SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { abroad, farm, POLICE, RELAY, SHERIFF } from '../support/valley.js';
import { dnsReply, dnsServer, httpServer } from '../upstream/loopback.js';
import { COUNTY, service, treeWith } from './trees.js';

const IN_COUNTY = `${COUNTY}&at=10.5,20.5`;
const SERVFAIL = 2;

describe.skipIf(!has('chromium'))('in a browser', { timeout: 180_000 }, () => {
  const openTab = useBrowser();

  test('a slip in what is typed is read the obvious way, or named', async () => {
    const coverage = [
      { service: SOS, civic: { country: 'US', A1: 'TX', A3: 'Austin' }, uri: POLICE },
      { service: SOS, civic: { country: 'US' }, uri: RELAY },
    ];
    const { adminUrl } = await service({ coverage });
    const { page, sees, type } = await openTab(adminUrl + COUNTY, { statuses: [400] });
    const austin = /^Asked about country=US, A1=TX, A3=Austin.*police/s;
    for (const [typed, shown] of [
      ['country=US, A1=TX A3=Austin', austin],
      ['country=US, A1=TX, A1=OK', 'A1 is given twice'],
      ['country=US; A1=TX; A3=Austin', austin],
      ['city=Austin', /did you mean "A3"\?$/],
      ['country=US, A1=TX, A3:Austin', austin],
      ['country=US, A1=', 'A1 has no value'],
      ['country=US, A1=TX, A3=Austin,', austin],
      ['country=US, A1=TX, Austin', /^Check the address: A1 was read as "TX, Austin".*relay/s],
    ]) {
      await type(typed);
      await sees('#answers', shown);
    }
    await type('500', '#radius');
    await sees('#answers', 'An address has no radius');
    await page.fill('#place', '10, 20');
    await type('99999999999', '#radius');
    await sees('#answers', 'radius: expected 0 to 20,003,932 metres');
    await type('5 km', '#radius');
    await sees('#answers', 'The radius is a number of metres');

    // The nearest copy of this place lies beyond the map's edge.
    await page.goto(`${adminUrl}#map=8/10/-150`);
    await sees('#answers', 'Where would a call go?');
    await type('-30, 60');
    await sees('#answers', 'No route');
    const marker = await page.locator('.caller').boundingBox();
    const map = await page.locator('#map').boundingBox();
    expect(Math.abs(marker.x - (map.x + map.width / 2))).toBeLessThan(20);
  });

  test('a server that gives errors, or that DNS cannot find, is at the top of Health', async () => {
    const dns = await dnsServer((query) => dnsReply(query, [], { flags: SERVFAIL }));
    const { adminUrl, ask } = await service({
      servers: await treeWith({ uri: SHERIFF }, undefined, { errors: 1 }),
      coverage: [{ server: 'tree.example' }, { service: `${SOS}.fire`, server: 'fire.example' }],
      dns: { servers: [dns.address] },
    });
    await ask(farm);
    const { page, sees } = await openTab(adminUrl + COUNTY);
    await page.click('#health-tab');
    await sees('#health', /^Needs attention\s+tree\.example\s+(with errors|failing)\s+Last error\s+\S.*Last contact/s);
    expect(await page.locator('#servers .good').count()).toBe(0);

    for (let i = 1; i <= 3; i++) await ask(point(10 + i / 10, 20.5));
    await ask(farm, { service: `${SOS}.fire` });
    await sees('#trouble', /tree\.example\s+failing.*Last contact\s+(now|\d+ seconds? ago)/s);
    await sees('#trouble', /fire\.example\s+failing\s+Last error\s+.*DNS.*Last contact\s+never/s);
    await sees('#glance', '2 failing');
  });

  test('a border that has moved is shown until its area is expired, and a stale answer names its server', async () => {
    const { adminUrl, ask, assembly } = await service({ cache: { audit: 0 } });
    await ask(farm);
    assembly.upstream.configure(await treeWith({ uri: SHERIFF }, jagged(10, 20, 11, 20.8)));
    const { page, sees, type } = await openTab(`${adminUrl}${IN_COUNTY}&upstream=1`);
    await sees('.verdict', 'Same route, but the boundary differs');
    await sees('#answer-legend', /Boundary of the answer\s+Upstream’s boundary/);
    // The new area now answers here, while the old one still holds the strip.
    await Promise.all([page.waitForResponse('**/console/ask'), page.click('#ask-upstream')]);
    await sees('.verdict', 'Same route, but the boundary differs');

    await page.click('text=Expire the cached area…');
    await sees('dialog', 'Expire 1 entry?');
    await page.click('#confirm-yes');
    await sees('dialog', 'Expired 1 entry');
    await page.keyboard.press('Escape');
    await page.click('#ask-upstream');
    await sees('.verdict .good', 'the same answer');

    stateOf(assembly.cache).expireAll();
    assembly.upstream.configure({ 'tree.example': [(await httpServer(() => {})).url] });
    await type('10.3, 20.3');
    await sees('#answers', /Stale.*No answer had come from upstream\s+tree\.example/s);
  });

  test('a fallback and a diversion are no alarm, and Health lists what is planned', async () => {
    const { adminUrl, admin } = await service({
      fallback: [{ service: SOS, uri: RELAY }],
      divert: [{ from: SHERIFF, to: POLICE }],
    });
    await admin('POST', '/cache/expire?source=tree.example&at=2099-01-01T12:00:00Z');
    const { page, sees } = await openTab(`${adminUrl}${COUNTY}&at=40,40&upstream=1`);
    await sees('.verdict', 'Upstream has no mapping here, so callers get the fallback');
    expect(await page.locator('.verdict .bad').count()).toBe(0);

    await page.fill('#place', '10.5, 20.5');
    await page.click('#ask-upstream');
    await sees('#answers', /agrees with upstream, and a diversion.*Diverted.*police.*What upstream says.*sheriff/s);
    await page.click('#health-tab');
    await sees('#planned', /sheriff.* → .*police.*in force.*Pending expiries\s+Everything from tree\.example.*2099/s);
  });

  test('a flush has one number, is not offered for nothing, and gives the focus back', async () => {
    const { adminUrl, ask, assembly } = await service({ cache: { audit: 0 } });
    for (const place of [farm, abroad, point(41, 41)]) await ask(place);
    for (const entry of stateOf(assembly.cache).memory.entries()) if (entry.kind === 'negative') entry.freshUntil = 0;
    const { page, sees } = await openTab(adminUrl + COUNTY);
    await page.click('#act-tab');
    await page.click('#flush-view');
    await sees('dialog', /Flush 1 entry\?.*Expire instead/s);
    await page.click('#confirm-yes');
    await sees('dialog', 'Flushed 1 entry');
    await page.keyboard.press('Escape');
    await page.click('#flush-view');
    await sees('dialog', 'Nothing to flush');
    expect(await page.locator('dialog button:visible').allInnerTexts()).toEqual(['Close']);
    await page.keyboard.press('Escape');

    await page.click('#map');
    await sees('#legend', /Fresh\s+1/);
    await page.uncheck('#click-asks');
    await page.click('#map');
    await page.click('.leaflet-popup >> text=Flush mapping…');
    await page.click('#confirm-yes');
    await sees('dialog', 'Flushed 1 entry');
    await page.keyboard.press('Escape');
    await page.waitForSelector('#map:focus');
  });

  test('a flush that met a new token is asked again, and the form shows only where it applies', async () => {
    const { adminUrl, ask, assembly, change, reload } = await service();
    const useToken = (token) => change({ admin: { listen: '127.0.0.1:0', token } }) && reload();
    await ask(farm);
    const { page, sees, type } = await openTab(`${adminUrl}healthz`, { statuses: [401, 404, 500] });
    await page.route('**/console/setup', (call) => call.fulfill({ status: 500, json: { error: 'a fault' } }), {
      times: 1,
    });
    await page.goto(adminUrl + COUNTY);
    await sees('#starting', 'could not start: a fault');
    expect(await page.isVisible('#unlock')).toBe(false);
    await page.click('text=Try again');

    // The token changes while the confirmed flush is on its way.
    await page.route('**/cache?*', (call) => useToken('the-first-of-two-tokens').then(() => call.continue()), {
      times: 1,
    });
    await page.click('#act-tab');
    await page.click('#flush-view');
    await page.click('#confirm-yes');
    await page.waitForSelector('#token:focus');
    expect([await page.isVisible('#glance'), await page.isVisible('dialog')]).toEqual([false, false]);
    await type('the-first-of-two-tokens', '#token');
    await sees('dialog', /Flush 1 entry\?\s+The token had changed/);

    // This time the page learns of it by itself, with the dialog still open.
    await useToken('the-second-of-two-tokens');
    await page.waitForSelector('#token:focus');
    await type('the-second-of-two-tokens', '#token');
    await page.waitForSelector('#glance');
    expect([await page.isVisible('dialog'), [...assembly.cache.entries()].length]).toEqual([false, 1]);
  });
});
