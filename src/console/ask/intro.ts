/** The demo's first words, and a place to click. */
import * as L from 'leaflet';
import type { Intro } from '../api-types.js';
import { byId, el, linkButton } from '../dom.js';
import type { Ask } from './ask.js';

export function showIntro(map: L.Map, { text, place }: Intro, ask: Ask): void {
  const askThere = (): void => ask.about(`${place.lat}, ${place.lon}`);
  const label = `Route a call from ${place.name}`;
  const pin = Object.assign(el('button', 'primary pin', label), { type: 'button', onclick: askThere });
  L.DomEvent.disableClickPropagation(pin);
  const icon = L.divIcon({ html: pin, className: '', iconSize: [0, 0] });
  const marker = L.marker([place.lat, place.lon], { icon, keyboard: false }).addTo(map);
  // The legend could cover the pin, and has nothing to explain yet.
  const legend = byId<HTMLDetailsElement>('key');
  const wasOpen = legend.open;
  legend.open = false;
  ask.onAsk = () => {
    if (!map.hasLayer(marker)) return;
    legend.open ||= wasOpen;
    if (document.activeElement === pin) map.getContainer().focus();
    marker.remove();
  };
  byId('welcome').firstElementChild?.after(el('p', '', text, ' ', linkButton(label, askThere)));
}
