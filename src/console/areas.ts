/** The coverage table and the cache on the map, with their legend and popups. */
import * as L from 'leaflet';
import { admin, messageOf } from './admin.js';
import type { CachedArea, CoverageArea, MapReply, Polygons } from './api-types.js';
import { AREA_KINDS, AREA_STYLES, type AreaKind, onThemeChange, styleOf, swatchOf } from './area-styles.js';
import { byId, el, facts, fill, linkButton } from './dom.js';
import type { FlushAction } from './flush.js';
import { formatCount, withNoun } from './labels.js';
import { dateOf, routeParts, urisOf } from './mapping-view.js';
import { holds, latLngsOf } from './rings.js';

/** Each refresh walks the whole cache, so it is far rarer than the Health panel's. */
const REFRESH_MS = 15_000;
/** Loaded around the view, as a share of it, so that a short pan needs no request. */
const MARGIN = 0.3;
/** A quicker load is not announced, which would only flicker. */
const QUIET_MS = 400;
/** More than lie on one spot in any sound forest. */
const MAX_IN_POPUP = 6;

export class Areas {
  readonly #map: L.Map;
  readonly #flush: FlushAction;
  readonly #layer = L.layerGroup();
  /** The box of each area that is drawn, to count those in view. */
  #drawn: { readonly kind: AreaKind; readonly bounds: L.LatLngBounds }[] = [];
  #service = '';
  #reply: MapReply | undefined;
  #loaded: { readonly bounds: L.LatLngBounds; readonly zoom: number } | undefined;
  #loading: AbortController | undefined;

  constructor(map: L.Map, flush: FlushAction) {
    this.#map = map;
    this.#flush = flush;
    this.#layer.addTo(map);
    map.on('moveend', () => {
      const loaded = this.#loaded;
      this.#writeLegend();
      if (loaded?.zoom !== map.getZoom() || !loaded.bounds.contains(map.getBounds())) this.load();
    });
    setInterval(() => document.hidden || this.#loading || this.load(), REFRESH_MS);
    onThemeChange(() => this.#draw());
    byId<HTMLDetailsElement>('key').open = map.getSize().y > 450;
    this.#draw();
  }

  get service(): string {
    return this.#service;
  }

  set service(service: string) {
    if (service === this.#service) return;
    this.#service = service;
    this.#reply = undefined;
    this.#map.closePopup();
    this.#draw();
    this.load();
  }

  async load(): Promise<void> {
    this.#loading?.abort();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    const [status, bounds, zoom] = [byId('map-status'), this.#map.getBounds().pad(MARGIN), this.#map.getZoom()];
    const within = (value: number, limit: number): string => Math.max(-limit, Math.min(limit, value)).toFixed(6);
    const bbox = [bounds.getSouthWest(), bounds.getNorthEast()].map(
      (at) => `${within(at.lng, 540)},${within(at.lat, 90)}`,
    );
    const query = new URLSearchParams({ service: this.#service, bbox: bbox.join(), zoom: String(zoom) });
    const slow = setTimeout(() => fill(status, 'Loading the areas in view…'), QUIET_MS);
    try {
      const reply = await admin<MapReply>('GET', `console/map?${query}`, { signal });
      if (signal.aborted) return;
      const cut = reply.cache.cut + reply.coverage.cut;
      this.#reply = reply;
      this.#loaded = cut > 0 ? undefined : { bounds, zoom };
      this.#draw();
      fill(status, cut > 0 && el('span', 'warn', `Not drawn: ${withNoun(cut, 'more area')}. Zoom in to see them.`));
    } catch (error) {
      if (signal.aborted) return;
      const problem = el('span', 'problem', `The map is not current: ${messageOf(error)}. `);
      fill(
        status,
        problem,
        linkButton('Try again', () => this.load()),
      );
    } finally {
      clearTimeout(slow);
      if (!signal.aborted) this.#loading = undefined;
    }
  }

  /** Opens a popup with the areas at a point. Unless `always`, only if it would show more than the answer does. */
  describe(at: L.LatLng, always: boolean): void {
    this.#map.closePopup();
    if (!this.#reply) return;
    const { unit, cache, coverage, elsewhere } = this.#reply;
    const isHere = ({ polygons }: { polygons: Polygons }): boolean => holds(polygons, at.lng / unit, at.lat / unit);
    const cached = cache.areas.filter(isHere);
    if (!always && cached.length < 2 && cached.every(({ state }) => state === 'fresh')) return;
    const records: CoverageArea[] = coverage.areas.filter(isHere);
    if (records.length === 0 && elsewhere) records.push(elsewhere);
    const cards = [...cached.map((area) => this.#cachedCard(area)), ...(always ? records.map(recordCard) : [])];
    const content = el(
      'div',
      '',
      ...cards.slice(0, MAX_IN_POPUP),
      cards.length > MAX_IN_POPUP && el('p', 'area hint', `And ${formatCount(cards.length - MAX_IN_POPUP)} more.`),
      cards.length === 0 && 'A gap: no coverage record holds this place.',
    );
    const maxHeight = Math.max(140, this.#map.getSize().y / 2 - 40);
    L.popup({ minWidth: 240, maxHeight, offset: [0, 0] })
      .setLatLng(at)
      .setContent(content)
      .openOn(this.#map);
  }

  #cachedCard(area: CachedArea): HTMLElement {
    const { label, meaning } = AREA_STYLES[area.state];
    const capped = area.state === 'fresh' && !(Date.parse(area.expires) - Date.parse(area.freshUntil) < 1000);
    const more = { 'Hits end': capped && dateOf(area.freshUntil), State: `${label}: ${meaning}` };
    return el('div', 'area', ...routeParts(area, this.#flush, more));
  }

  #draw(): void {
    const { coverage, cache, unit = 0 } = this.#reply ?? {};
    this.#layer.clearLayers();
    this.#drawn = [];
    for (const kind of AREA_KINDS) {
      // The resolver has simplified them, and Leaflet's simplification would open gaps between neighbours.
      const style = { ...styleOf(kind), interactive: false, smoothFactor: 0.3 };
      const areas = kind === 'coverage' ? coverage?.areas : cache?.areas.filter(({ state }) => state === kind);
      for (const { polygons } of areas ?? []) {
        const bounds = L.latLngBounds([]);
        for (const rings of polygons) {
          const polygon = L.polygon(
            rings.map((ring) => latLngsOf(ring, unit)),
            style,
          );
          this.#layer.addLayer(polygon);
          bounds.extend(polygon.getBounds());
        }
        this.#drawn.push({ kind, bounds });
      }
    }
    this.#writeLegend();
  }

  #writeLegend(): void {
    const [reply, view] = [this.#reply, this.#map.getBounds()];
    const inView = this.#drawn.filter(({ bounds }) => view.intersects(bounds));
    const line = (kind: AreaKind): HTMLElement => {
      const { label, meaning } = AREA_STYLES[kind];
      const number = el('span', 'hint', reply && formatCount(inView.filter((area) => area.kind === kind).length));
      return Object.assign(el('li', '', swatchOf(kind), `${label} `, number), { title: `${label}: ${meaning}` });
    };
    fill(byId('key-title'), `In view: ${this.#service.replace('urn:service:', '')}`);
    fill(byId('legend'), ...AREA_KINDS.map(line));
    fill(byId('map-notes'), ...(reply ? notesOn(reply) : []).map((note) => el('p', '', note)));
  }
}

function recordCard({ origin, name, servers, uris }: CoverageArea): HTMLElement {
  const title = el('h3', '', name ?? 'Coverage record');
  return el('div', 'area', title, uris && urisOf(uris), facts({ Asks: servers?.join(', '), Record: origin }));
}

function notesOn({ coverage, cache, elsewhere }: MapReply): string[] {
  const hasRecords = coverage.areas.length > 0;
  const target = elsewhere && (elsewhere.servers ?? elsewhere.uris ?? []).join(', ');
  return [
    target && `${hasRecords ? 'Other places go' : 'Every place here goes'} to ${target}.`,
    !target && !hasRecords && 'No record covers this view. Zoom out, or choose another service.',
    (target || hasRecords) && cache.areas.length === 0 && 'Nothing is cached here. Click the map to ask.',
    coverage.unplaced > 0 && `Not drawn: ${withNoun(coverage.unplaced, 'record')} for an address or a point.`,
    cache.unplaced > 0 && `Not drawn: ${withNoun(cache.unplaced, 'cached answer')} for an address or one question.`,
  ].filter((note) => typeof note === 'string');
}
