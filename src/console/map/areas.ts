/** The coverage table and the cache on the map, kept current for the view. */
import * as L from 'leaflet';
import { admin, messageOf } from '../admin.js';
import type { MapReply } from '../api-types.js';
import { byId, el, fill, linkButton } from '../dom.js';
import { withNoun } from '../labels.js';
import { readFragment, writeFragment } from '../url-state.js';
import { AREA_KINDS, AREA_STYLES, type AreaKind, onThemeChange, styleOf } from './area-styles.js';
import { writeLegend } from './legend.js';
import { OutageLayer } from './outage-layer.js';
import { latLngsOf } from './rings.js';

/** Each refresh walks the whole cache, so it is far rarer than the Health panel's. */
const REFRESH_MS = 15_000;
/** Loaded around the view, as a share of it, so that a short pan needs no request. */
const MARGIN = 0.3;
/** A quicker load is not announced, which would only flicker. */
const QUIET_MS = 400;
const POINT_PIXELS = 4;
/** On a map that is lower or narrower, the legend would hide most of it. */
const LEGEND_ROOM_PIXELS = 450;
const NARROW = matchMedia('(width < 760px)');

export class Areas {
  readonly #map: L.Map;
  readonly #recursion: boolean;
  readonly #layer = L.layerGroup();
  readonly #outageLayer: OutageLayer;
  readonly #outageSwitch = byId<HTMLInputElement>('outage');
  /** The box of each area that is drawn, to count those in view. */
  #drawn: { readonly kind: AreaKind; readonly bounds: L.LatLngBounds }[] = [];
  #service = '';
  #reply: MapReply | undefined;
  #loaded: { readonly bounds: L.LatLngBounds; readonly zoom: number } | undefined;
  #loading: AbortController | undefined;

  constructor(map: L.Map, recursion: boolean) {
    this.#map = map;
    this.#recursion = recursion;
    this.#layer.addTo(map);
    this.#outageLayer = new OutageLayer(map);
    map.on('moveend', () => {
      const loaded = this.#loaded;
      this.#writeLegend();
      if (loaded?.zoom !== map.getZoom() || !loaded.bounds.contains(map.getBounds())) this.load();
    });
    setInterval(() => document.hidden || this.#loading || this.load(), REFRESH_MS);
    onThemeChange(() => this.#draw());
    this.#outageSwitch.onchange = () => this.#switched();
    const foldLegend = (): void => {
      byId<HTMLDetailsElement>('key').open = !NARROW.matches && map.getSize().y > LEGEND_ROOM_PIXELS;
    };
    NARROW.addEventListener('change', () => {
      map.invalidateSize();
      foldLegend();
    });
    foldLegend();
    this.follow();
    this.#draw();
  }

  /** What is drawn now. */
  get reply(): MapReply | undefined {
    return this.#reply;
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

  get showsOutage(): boolean {
    return this.#outageSwitch.checked;
  }

  set showsOutage(shows: boolean) {
    if (shows === this.showsOutage) return;
    this.#outageSwitch.checked = shows;
    this.#switched();
  }

  /** Shows the view that the page's address names. */
  follow(): void {
    this.showsOutage = this.#recursion && readFragment().outage !== undefined;
  }

  async load(): Promise<void> {
    if (!this.#service) return;
    this.#loading?.abort();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    const [status, bounds, zoom] = [byId('map-status'), this.#map.getBounds().pad(MARGIN), this.#map.getZoom()];
    const within = (value: number, limit: number): string => Math.max(-limit, Math.min(limit, value)).toFixed(6);
    const bbox = [bounds.getSouthWest(), bounds.getNorthEast()].map(
      (at) => `${within(at.lng, 540)},${within(at.lat, 90)}`,
    );
    const query = { service: this.#service, bbox: bbox.join(), zoom: String(zoom), outage: String(this.showsOutage) };
    const slow = setTimeout(() => fill(status, 'Loading the areas in view…'), QUIET_MS);
    try {
      const reply = await admin<MapReply>('GET', `console/map?${new URLSearchParams(query)}`, { signal });
      if (signal.aborted) return;
      const layers = [reply.cache, reply.coverage, reply.points, reply.outage?.fallback, reply.outage?.squares];
      const cut = layers.reduce((sum, layer) => sum + (layer?.cut ?? 0), 0);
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

  #switched(): void {
    writeFragment({ outage: this.showsOutage ? '1' : '' });
    this.#map.closePopup();
    this.load();
  }

  #draw(): void {
    const reply = this.#reply;
    this.#layer.clearLayers();
    this.#drawn = [];
    this.#outageLayer.show(reply);
    if (reply && !reply.outage) for (const kind of AREA_KINDS) this.#drawKind(kind, reply);
    this.#writeLegend();
  }

  #drawKind(kind: AreaKind, { coverage, cache, points, unit }: MapReply): void {
    // The resolver has simplified them, and Leaflet's simplification would open gaps between neighbours.
    const style = { ...styleOf(AREA_STYLES[kind]), interactive: false, smoothFactor: 0.3 };
    for (const { lat, lon } of kind === 'point' ? points.records : []) {
      this.#layer.addLayer(L.circleMarker([lat, lon], { ...style, radius: POINT_PIXELS }));
      this.#drawn.push({ kind, bounds: L.latLngBounds([[lat, lon]]) });
    }
    for (const { polygons } of kind === 'coverage'
      ? coverage.areas
      : cache.areas.filter(({ state }) => state === kind)) {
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

  #writeLegend(): void {
    const view = this.#map.getBounds();
    const inView = this.#drawn.filter(({ bounds }) => view.intersects(bounds));
    const countInView = (kind: AreaKind): number => inView.filter((area) => area.kind === kind).length;
    writeLegend({ service: this.#service, reply: this.#reply, recursion: this.#recursion, countInView });
  }
}
