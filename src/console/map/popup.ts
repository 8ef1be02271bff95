/** What lies on one spot of the map: cached areas, the records in their order of winning, and points. */
import * as L from 'leaflet';
import type { ActOnCache } from '../act/cache-dialog.js';
import { admin, messageOf } from '../admin.js';
import type { CachedArea, MapReply, PlaceReply, Polygons } from '../api-types.js';
import { type Child, el, hint, linkButton } from '../dom.js';
import { formatCount } from '../labels.js';
import { dateOf, recordParts, routeParts, urisOf } from '../mapping-view.js';
import { AREA_STYLES, type AreaStyle, OUTAGE_STYLES } from './area-styles.js';
import type { Areas } from './areas.js';
import { holds } from './rings.js';

/** Of each kind. More than lie on one spot in any sound forest. */
const MAX_IN_POPUP = 6;
/** A click this near a point means it. */
const NEAR_PIXELS = 9;

const WON_BY: Readonly<Record<NonNullable<PlaceReply['wonBy']>, string>> = {
  region: 'it has a region',
  service: 'its service is more specific',
  size: 'its region is smaller',
  order: 'it comes first',
};

export class PlacePopup {
  readonly #map: L.Map;
  readonly #areas: Areas;
  readonly #act: ActOnCache;
  #clicks = 0;

  constructor(map: L.Map, areas: Areas, act: ActOnCache) {
    this.#map = map;
    this.#areas = areas;
    this.#act = act;
  }

  /** Unless `always`, it opens only if it would show more than the answer to the click does. */
  async open(at: L.LatLng, always: boolean): Promise<void> {
    const click = ++this.#clicks;
    const { reply, service } = this.#areas;
    this.#map.closePopup();
    if (!reply) return;
    const isHere = ({ polygons }: { polygons: Polygons }) => holds(polygons, at.lng / reply.unit, at.lat / reply.unit);
    const cached = reply.cache.areas.filter(isHere);
    const points = this.#pointsNear(at, reply);
    const withRecords = always || reply.coverage.areas.filter(isHere).length > 1;
    if (!withRecords && points.length === 0 && cached.length < 2 && cached.every(({ state }) => state === 'fresh'))
      return;

    const { lat, lng: lon } = at.wrap();
    const request = { body: { service, point: { lat, lon } } };
    const place = withRecords && (await admin<PlaceReply>('POST', 'console/place', request).catch(messageOf));
    if (click !== this.#clicks) return;
    const content = el(
      'div',
      '',
      typeof place === 'object' && reply.outage && outageCard(place),
      ...firstFew(cached, (area) => this.#cachedCard(area)),
      ...firstFew(points, (record) => el('div', 'area', hint('A point'), ...recordParts(record))),
      ...(typeof place === 'object' ? recordCards(place, points.length > 0) : []),
      typeof place === 'string' && el('p', 'area problem', `The records are not known: ${place}.`),
    );
    const maxHeight = Math.max(140, this.#map.getSize().y / 2 - 40);
    L.popup({ minWidth: 240, maxHeight, offset: [0, 0] })
      .setLatLng(at)
      .setContent(content)
      .openOn(this.#map);
  }

  #pointsNear(at: L.LatLng, { points, outage }: MapReply): MapReply['points']['records'] {
    const pixel = this.#map.project(at);
    const isNear = (lat: number, lon: number): boolean =>
      this.#map.project([lat, lon]).distanceTo(pixel) <= NEAR_PIXELS;
    return outage ? [] : points.records.filter(({ lat, lon }) => isNear(lat, lon));
  }

  #cachedCard(area: CachedArea): HTMLElement {
    const { state, source, sourceId } = area;
    const { label, meaning } = AREA_STYLES[state];
    const capped = state === 'fresh' && !(Date.parse(area.expires) - Date.parse(area.freshUntil) < 1000);
    const more = { 'Hits end': capped && dateOf(area.freshUntil), State: `${label}: ${meaning}` };
    const lift = linkButton('Lift the contradiction…', () => this.#act('lift', { source, sourceId }));
    return el('div', 'area', ...routeParts(area, this.#act, more), state === 'contradicted' && el('div', '', lift));
  }
}

function andMore(count: number): Child {
  return count > 0 && el('p', 'area hint', `And ${formatCount(count)} more.`);
}

function firstFew<Item>(items: readonly Item[], card: (item: Item) => HTMLElement): Child[] {
  return [...items.slice(0, MAX_IN_POPUP).map(card), andMore(items.length - MAX_IN_POPUP)];
}

function recordCards({ records, total, wonBy }: PlaceReply, hasPoints: boolean): Child[] {
  if (total === 0) return [!hasPoints && el('p', 'area', 'A gap: no coverage record holds this place.')];
  const standing = (i: number): Child =>
    wonBy && (i === 0 ? el('b', '', `Wins here, since ${WON_BY[wonBy]}`) : hint('Also matches, behind it'));
  const cards = records.map((record, i) => el('div', 'area', standing(i), ...recordParts(record)));
  return [...cards, andMore(total - records.length)];
}

function outageCard({ outage: { rule, uris } }: PlaceReply): HTMLElement {
  const styles: Readonly<Record<string, AreaStyle>> = OUTAGE_STYLES;
  const { label, meaning } = styles[uris.length > 0 ? rule : 'failure'];
  return el(
    'div',
    'area',
    el('h3', '', `In an outage: ${label.toLowerCase()}`),
    urisOf(uris),
    hint(`That is ${meaning}.`),
  );
}
