/** State borders and towns, to find one's way by where there are no tiles. */
import * as L from 'leaflet';
import { admin } from '../admin.js';
import { el } from '../dom.js';
import { colour, onThemeChange } from './area-styles.js';
import { turnToward } from './rings.js';

/** What bundle-places.mjs writes. The largest town comes first. */
interface Places {
  readonly borders: L.LatLngTuple[][];
  readonly towns: readonly (readonly [name: string, lat: number, lon: number])[];
}

/** The least distance between two names, across and down, so that they stay a background. */
const SPACING = L.point(110, 44);

export async function drawPlaces(map: L.Map): Promise<void> {
  const { borders, towns } = await admin<Places>('GET', 'console/places.json');
  const lines = L.polyline(borders, { renderer: L.canvas({ pane: 'borders', padding: 0.3 }), interactive: false });
  const paint = () => lines.setStyle({ color: colour('border'), weight: 0.8 });
  paint().addTo(map);
  onThemeChange(paint);

  const names = L.layerGroup().addTo(map);
  const label = (): void => {
    const view = map.getBounds();
    const taken: L.Point[] = [];
    names.clearLayers();
    for (const [name, lat, lon] of towns) {
      const at = L.latLng(lat, lon + turnToward(lon, view.getCenter().lng));
      if (!view.contains(at)) continue;
      const pixel = map.project(at);
      if (taken.some(({ x, y }) => Math.abs(x - pixel.x) < SPACING.x && Math.abs(y - pixel.y) < SPACING.y)) continue;
      taken.push(pixel);
      const icon = L.divIcon({ html: el('span', '', name), className: 'town', iconSize: [4, 4] });
      names.addLayer(L.marker(at, { icon, pane: 'towns', interactive: false, keyboard: false }));
    }
  };
  map.on('moveend', label);
  label();
}
