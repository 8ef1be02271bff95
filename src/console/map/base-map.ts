/** The base map: the countries or tiles under the areas, and the view. */
import * as L from 'leaflet';
import { feature } from 'topojson-client';
import { admin } from '../admin.js';
import type { MapBox, MapPoint, Setup } from '../api-types.js';
import { byId } from '../dom.js';
import { readFragment, writeFragment } from '../url-state.js';
import { colour, onThemeChange } from './area-styles.js';
import { drawPlaces } from './places.js';
import { turnToward } from './rings.js';

/** Far enough past the 180th meridian to see a country on both sides of it whole. */
const MAX_LONGITUDE = 270;
const WORLD: MapBox = { west: -170, south: -55, east: 180, north: 72 };
/** Near enough to see a town, yet with its surroundings. */
export const FIT_ZOOM = 12;
/** It goes round the pole, which this projection cannot show. */
const ANTARCTICA = '010';

/** Leaflet's tiles are at 200, and its shapes at 400. */
const PANES = { land: 100, outage: 250, borders: 260, towns: 420, answer: 450 };

/** Without a service, the one that is shown stays. */
export type ShowOnMap = (service: string | undefined, box: MapBox | undefined) => void;

export function createMap({ tiles, box, intro }: Setup): L.Map {
  const map = L.map('map', {
    renderer: L.canvas({ padding: 0.3 }),
    // A popup that fades would still hold the focus when the dialog over it closes.
    fadeAnimation: false,
    minZoom: 1,
    maxZoom: 18,
    maxBounds: L.latLngBounds([-85, -MAX_LONGITUDE], [85, MAX_LONGITUDE]),
  });
  map.attributionControl.setPrefix('<a href="console/licences.txt">Leaflet · Natural Earth · GeoNames</a>');
  for (const [name, level] of Object.entries(PANES)) map.createPane(name).style.zIndex = String(level);
  map.getPane('towns')?.setAttribute('aria-hidden', 'true');
  if (!showFragmentView(map)) fit(map, intro?.box ?? box ?? WORLD);
  // The areas are useful without a background, and the health check tells if the resolver is gone.
  drawCountries(map).catch(() => {});
  if (tiles) L.tileLayer(tiles).addTo(map);
  else drawPlaces(map).catch(() => {});

  map.on('moveend', () => {
    const { lat, lng } = map.getCenter();
    writeFragment({ map: `${map.getZoom()}/${lat.toFixed(4)}/${lng.toFixed(4)}` });
  });
  new ResizeObserver(() => map.invalidateSize()).observe(byId('map'));
  return map;
}

/** False if the page's address names no view. */
export function showFragmentView(map: L.Map): boolean {
  const [zoom, lat, lon] = (readFragment().map ?? '').split('/').map(Number);
  const valid = zoom >= 0 && Math.abs(lat) <= 90 && Math.abs(lon) <= MAX_LONGITUDE;
  if (valid) map.setView([lat, lon], zoom, { animate: false });
  return valid;
}

export function spotAt({ lat, lon }: MapPoint): MapBox {
  return { west: lon, south: lat, east: lon, north: lat };
}

export function fit(map: L.Map, { west, south, east, north }: MapBox): void {
  const far = east < west ? east + 360 : east;
  const turn = turnToward((west + far) / 2, 0);
  const bounds = L.latLngBounds([south, west + turn], [north, far + turn]);
  map.invalidateSize().fitBounds(bounds.pad(0.1), { maxZoom: FIT_ZOOM, animate: false });
}

/** Calls `pick` for a click, and for Enter with the map's centre. */
export function onPick(map: L.Map, pick: (at: L.LatLng) => void): void {
  // Leaflet focuses the map on a click too, and a cross at its centre would then only confuse.
  const { classList } = map.getContainer();
  addEventListener('keydown', () => classList.add('by-key'), { capture: true });
  addEventListener('pointerdown', () => classList.remove('by-key'), { capture: true });
  map.on('click', ({ latlng }) => pick(latlng));
  map.on('keydown', ({ originalEvent: { key, target } }) => {
    if (key === 'Enter' && target === map.getContainer()) pick(map.getCenter());
  });
}

async function drawCountries(map: L.Map): Promise<void> {
  const atlas = await admin<Parameters<typeof feature>[0]>('GET', 'console/countries.json');
  const countries = feature(atlas, atlas.objects.countries) as GeoJSON.FeatureCollection<
    GeoJSON.Polygon | GeoJSON.MultiPolygon
  >;
  const options = { renderer: L.canvas({ pane: 'land', padding: 0.3 }), interactive: false };
  const land = L.featureGroup();
  for (const { id, geometry } of countries.features) {
    if (id === ANTARCTICA) continue;
    for (const rings of geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates) {
      const [[[start]]] = rings;
      for (const turn of [-360, 0, 360].filter((turn) => Math.abs(start + turn) <= MAX_LONGITUDE + 45)) {
        // No country is half the globe wide, so this joins the countries that the 180th meridian cuts.
        const place = ([lon, lat]: number[]): L.LatLngTuple => [lat, lon + turnToward(lon, start) + turn];
        land.addLayer(
          L.polygon(
            rings.map((ring) => ring.map(place)),
            options,
          ),
        );
      }
    }
  }
  const paint = () =>
    land.setStyle({ color: colour('border'), weight: 0.7, fillColor: colour('land'), fillOpacity: 1 });
  paint().addTo(map);
  onThemeChange(paint);
}
