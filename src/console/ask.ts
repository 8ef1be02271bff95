/** The form that asks, and the answer's place on the map. */
import * as L from 'leaflet';
import { admin, messageOf } from './admin.js';
import { answerCard, comparison } from './answer.js';
import type { AskedPlace, AskReply, AskRequest } from './api-types.js';
import { colour, onThemeChange } from './area-styles.js';
import type { Areas } from './areas.js';
import { fit } from './base-map.js';
import { byId, el, fill } from './dom.js';
import type { FlushAction } from './flush.js';
import { parsePlace } from './place.js';
import { latLngsOf, turnToward } from './rings.js';
import { readFragment, writeFragment } from './url-state.js';

const FIRST_SERVICE = 'urn:service:sos';
/** A boundary narrower than this many pixels cannot be made out. */
const LEGIBLE_PIXELS = 24;
/** By then a trial, or the fetching of a boundary, has usually settled what an answer is. */
const SETTLING_MS = 1500;

/** Sends the form's query, shows the answer, and draws its boundary. */
export class Ask {
  readonly #map: L.Map;
  readonly #areas: Areas;
  readonly #flush: FlushAction;
  readonly #drawn = L.featureGroup();
  readonly #renderer = L.svg({ pane: 'answer' });
  readonly #place = byId<HTMLInputElement>('place');
  readonly #radius = byId<HTMLInputElement>('radius');
  readonly #service = byId<HTMLInputElement>('service');
  #asking: AbortController | undefined;

  constructor(map: L.Map, areas: Areas, flush: FlushAction) {
    this.#map = map;
    this.#areas = areas;
    this.#flush = flush;
    this.#drawn.addTo(map);
    onThemeChange(() => this.#drawn.setStyle({ color: colour('accent') }));
    this.#service.onchange = () => this.choose(this.#service.value);
    byId('ask-form').onsubmit = (event) => {
      event.preventDefault();
      this.#ask(event.submitter === byId('ask-upstream'), () => this.#reveal());
    };
  }

  /** Shows another service, and takes away what was drawn for the last. */
  choose(typed = ''): void {
    const service = typed.trim() || FIRST_SERVICE;
    if (service !== this.#areas.service) this.clearMap();
    this.#service.value = this.#areas.service = service;
    writeFragment({ service: service === FIRST_SERVICE ? '' : service });
  }

  clearMap(): void {
    this.#drawn.clearLayers();
  }

  /** Asks what the page's address says. */
  follow(): void {
    const { service, at = '', radius = '', upstream, map } = readFragment();
    [this.#place.value, this.#radius.value] = [at, radius];
    this.choose(service);
    if (at) this.#ask(upstream !== undefined, () => map ?? this.#reveal());
  }

  at(position: L.LatLng): void {
    const { lat, lng } = position.wrap();
    this.#place.value = `${lat.toFixed(5)}, ${lng.toFixed(5)}`;
    // The spot stays under the pointer, so a second click asks the same.
    this.#ask(false, () => {
      const size = this.#pixels();
      if (size === 0 || size >= LEGIBLE_PIXELS) return;
      this.#map.setZoomAround(position, this.#map.getZoom() + Math.ceil(Math.log2((2 * LEGIBLE_PIXELS) / size)), {
        animate: false,
      });
    });
  }

  async #ask(upstream: boolean, moveMap: () => void): Promise<void> {
    this.#asking?.abort();
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    const [answers, at, radius] = [byId('answers'), this.#place.value, this.#radius.value];
    const post = (body: AskRequest) => admin<AskReply>('POST', 'console/ask', { body, signal });
    this.clearMap();
    let place: AskedPlace | undefined;
    try {
      place = parsePlace(at, radius);
      this.choose(this.#service.value);
      writeFragment({
        at: place.point ? at.replace(/[\s,]+/g, ',').replace(/^,|,$/g, '') : at,
        radius,
        upstream: upstream ? '1' : '',
      });
      this.#draw(place, []);
      fill(answers, el('p', 'empty', 'Asking…'));
      const request = { service: this.#areas.service, ...place };
      // In this order, since the cache learns from upstream's answer.
      const served = await post(request);
      const direct = upstream ? await post({ ...request, upstream }) : undefined;
      if (signal.aborted) return;
      fill(answers, ...(direct ? comparison(served, direct, this.#flush) : [answerCard(served, this.#flush)]));
      this.#draw(place, direct ? [served, direct] : [served]);
      moveMap();
      // In a narrow window the answer lies below the map and the form, and a click would seem to do nothing.
      answers.querySelector('h3')?.scrollIntoView({ block: 'nearest' });
      this.#areas.load();
      if (served.rule === 'upstream') setTimeout(() => signal.aborted || this.#areas.load(), SETTLING_MS);
    } catch (error) {
      if (signal.aborted) return;
      const problem = place ? `Could not ask: ${messageOf(error)}. Check that, and ask again.` : messageOf(error);
      fill(answers, el('div', 'empty problem', problem));
      answers.scrollIntoView({ block: 'nearest' });
    }
  }

  #draw({ point }: AskedPlace, replies: readonly AskReply[]): void {
    const style = { renderer: this.#renderer, interactive: false, color: colour('accent') };
    const lon = point ? point.lon + turnToward(point.lon, this.#map.getCenter().lng) : this.#map.getCenter().lng;
    this.clearMap();
    for (const [i, { boundary }] of replies.entries()) {
      for (const rings of boundary?.polygons ?? []) {
        const unit = boundary?.unit ?? 0;
        const outline = rings.map((ring) => latLngsOf(ring, unit, turnToward(rings[0][0] * unit, lon)));
        this.#drawn.addLayer(L.polygon(outline, { ...style, weight: 2.5, fill: false, dashArray: i ? '7 7' : '' }));
      }
    }
    if (!point) return;
    const { lat, radius } = point;
    if (radius) this.#drawn.addLayer(L.circle([lat, lon], { ...style, radius, weight: 1, fillOpacity: 0.15 }));
    this.#drawn.addLayer(L.circleMarker([lat, lon], { ...style, radius: 4.5, fillColor: '#fff', fillOpacity: 1 }));
  }

  /** The diagonal of all that is drawn, in pixels; 0 for a point alone. */
  #pixels(): number {
    const bounds = this.#drawn.getBounds();
    if (!bounds.isValid()) return 0;
    return this.#map.project(bounds.getNorthEast()).distanceTo(this.#map.project(bounds.getSouthWest()));
  }

  /** Moves the map only if what was drawn is out of sight or too small to see. */
  #reveal(): void {
    const [map, bounds] = [this.#map.invalidateSize(), this.#drawn.getBounds()];
    if (!bounds.isValid()) return;
    const size = this.#pixels();
    if (map.getBounds().contains(bounds) && (size === 0 || size >= LEGIBLE_PIXELS)) return;
    map.closePopup();
    if (size === 0) return void map.panTo(bounds.getCenter());
    const wide = bounds.pad(0.3);
    fit(map, { west: wide.getWest(), south: wide.getSouth(), east: wide.getEast(), north: wide.getNorth() });
  }
}
