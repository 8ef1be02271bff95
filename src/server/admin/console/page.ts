import { readFile } from 'node:fs/promises';
import type { App } from '../../http/listener.js';

/** By way of the package's root, so that it is the same folder when this file runs from `src`. */
const BUNDLE = new URL('../../../../dist/console/', import.meta.url);

const FILES: Readonly<Record<string, string>> = {
  'console.js': 'text/javascript; charset=utf-8',
  'console.css': 'text/css; charset=utf-8',
  'countries.json': 'application/json',
  'places.json': 'application/json',
  'icon.svg': 'image/svg+xml',
  'licences.txt': 'text/plain; charset=utf-8',
};

function policyFor(tiles: string | undefined): string {
  // Leaflet gives up on a tile by pointing it at an empty data: image.
  const images = tiles ? `'self' data: ${new URL(tiles).origin}` : "'self'";
  return `default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src ${images}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
}

/** The console's static files. They hold no data, so they go before the guard. */
export function addConsolePage(app: App, tiles: string | undefined, token: () => string | undefined): void {
  const headers = (type: string): Record<string, string> => ({
    'Content-Type': type,
    'Content-Security-Policy': policyFor(tiles),
    'X-Content-Type-Options': 'nosniff',
    'Referrer-Policy': 'no-referrer',
    'Cache-Control': 'no-cache',
  });
  // Read once, since anyone who reaches the port may ask for them.
  const texts = new Map<string, string>();
  const read = async (name: string): Promise<string> => {
    const text = texts.get(name) ?? (await readFile(new URL(name, BUNDLE), 'utf8'));
    texts.set(name, text);
    return text;
  };

  app.get('/', async (c) => {
    const page = (await read('index.html')).replace('data-locked="false"', `data-locked="${token() !== undefined}"`);
    return c.body(page, 200, headers('text/html; charset=utf-8'));
  });
  for (const [name, type] of Object.entries(FILES)) {
    app.get(`/console/${name}`, async (c) => c.body(await read(name), 200, headers(type)));
  }
}
