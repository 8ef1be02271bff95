/** The place that was asked about, and the boundaries of its answers, on the map. */
import * as L from 'leaflet';
import type { AskedPlace, AskReply } from '../api-types.js';
import { byId, el, fill } from '../dom.js';
import { ANSWER_STYLES, colour, onThemeChange, swatchOf } from '../map/area-styles.js';
import { FIT_ZOOM } from '../map/base-map.js';
import { latLngsOf, turnToward } from '../map/rings.js';

/** A boundary narrower than this many pixels cannot be made out. */
const LEGIBLE_PIXELS = 24;

export class AnswerLayer {
  readonly #map: L.Map;
  readonly #drawn = L.featureGroup();
  readonly #renderer = L.svg({ pane: 'answer' });

  constructor(map: L.Map) {
    this.#map = map;
    this.#drawn.addTo(map);
    onThemeChange(() => this.#drawn.setStyle({ color: colour('accent') }));
  }

  clear(): void {
    this.#drawn.clearLayers();
    fill(byId('answer-legend'));
  }

  /** `replies` are what a caller gets, and then perhaps what upstream says. */
  draw({ point }: AskedPlace, replies: readonly AskReply[]): void {
    const style = { renderer: this.#renderer, interactive: false, color: colour('accent') };
    const lon = point ? this.#longitudeFor(point.lon) : this.#map.getCenter().lng;
    this.clear();
    for (const [i, { boundary }] of replies.entries()) {
      if (!boundary?.polygons.length) continue;
      const { unit, polygons } = boundary;
      const { label, weight, dashes } = ANSWER_STYLES[i];
      for (const rings of polygons) {
        const outline = rings.map((ring) => latLngsOf(ring, unit, turnToward(rings[0][0] * unit, lon)));
        this.#drawn.addLayer(L.polygon(outline, { ...style, weight, fill: false, dashArray: dashes?.join(' ') }));
      }
      byId('answer-legend').append(el('li', '', swatchOf(ANSWER_STYLES[i]), label));
    }
    if (!point) return;
    const { lat, radius } = point;
    if (radius) this.#drawn.addLayer(L.circle([lat, lon], { ...style, radius, weight: 1, fillOpacity: 0.15 }));
    const dot = { className: 'caller', radius: 4.5, fillColor: '#fff', fillOpacity: 1 };
    this.#drawn.addLayer(L.circleMarker([lat, lon], { ...style, ...dot }));
  }

  /** Moves the map only if what was drawn is out of sight or too small to see. */
  reveal(): void {
    const [map, bounds] = [this.#map.invalidateSize(), this.#drawn.getBounds()];
    if (!bounds.isValid()) return;
    const size = this.#pixels();
    if (map.getBounds().contains(bounds) && (size === 0 || size >= LEGIBLE_PIXELS)) return;
    map.closePopup();
    if (size === 0) map.panTo(bounds.getCenter(), { animate: false });
    else map.fitBounds(bounds.pad(0.4), { maxZoom: FIT_ZOOM, animate: false });
  }

  /** Zooms in if what was drawn is too small to see. The spot stays under the pointer, so a second click asks the same. */
  enlargeAround(position: L.LatLng): void {
    const size = this.#pixels();
    if (size === 0 || size >= LEGIBLE_PIXELS) return;
    const zoom = this.#map.getZoom() + Math.ceil(Math.log2((2 * LEGIBLE_PIXELS) / size));
    this.#map.setZoomAround(position, zoom, { animate: false });
  }

  /** In the copy of the world that is in view. If none is, in the middle one, since the map cannot pan to all of the others. */
  #longitudeFor(lon: number): number {
    const view = this.#map.getBounds();
    const near = lon + turnToward(lon, view.getCenter().lng);
    return view.getWest() <= near && near <= view.getEast() ? near : lon;
  }

  /** The diagonal of all that is drawn, in pixels; 0 for a point alone. */
  #pixels(): number {
    const bounds = this.#drawn.getBounds();
    if (!bounds.isValid()) return 0;
    return this.#map.project(bounds.getNorthEast()).distanceTo(this.#map.project(bounds.getSouthWest()));
  }
}
