import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { pathOf } from './programs.js';

/** For a busy machine. No test waits this long unless it fails. */
const PATIENCE_MS = 40_000;

/** Chromium reads only one such list, so this one replaces Playwright's. */
const DISABLED_FEATURES = [
  // Parts of the browser's own window, which take a second of CPU to load for each tab.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'WebUIReloadButton',
  'InitialWebUI',
  'PreloadTopChromeWebUI',
  'SpareRendererForSitePerProcess',
  // From Playwright's list: these hold back input, or use the network unasked.
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'PaintHolding',
  'HttpsUpgrades',
  'MediaRouter',
  'OptimizationHints',
  'NetworkTimeServiceQuerying',
  'AimEnabled',
  'PreconnectToSearch',
];

const launchBrowser = () =>
  chromium.launch({
    executablePath: pathOf('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      `--disable-features=${DISABLED_FEATURES}`,
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });

/** One browser for the enclosing suite. Returns the function that opens a tab in it. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());
  return (url, options) => openTab(browser, url, options);
}

/**
 * A tab on `url`. Its test fails if it makes a request to another origin than that or `origins`, or if the browser
 * logs an error other than for one of the HTTP `statuses`.
 */
async function openTab(browser, url, { origins = [], statuses = [], ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1100, height: 700 }, ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const problems = [];
  const allowed = [new URL(url).origin, ...origins];
  page.on('request', (request) => allowed.includes(new URL(request.url()).origin) || problems.push(request.url()));
  page.on('pageerror', (error) => problems.push(error.stack));
  page.on('console', (message) => {
    const expected = statuses.some((status) => message.text().includes(`status of ${status}`));
    if (message.type() === 'error' && !expected) problems.push(message.text());
  });
  onTestFinished(async () => {
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    await context.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url);
  const sees = (selector, text) =>
    expect
      .poll(async () => (await page.locator(selector).allInnerTexts()).join('\n'), { timeout: PATIENCE_MS })
      .toMatch(text);
  const type = async (text, selector = '#place') => {
    await page.fill(selector, text);
    await page.press(selector, 'Enter');
  };
  return { page, sees, type };
}
