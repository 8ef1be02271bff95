/** How each kind of area looks. They differ in pattern and line too, for those who cannot tell the colours apart. */
import type { PathOptions } from 'leaflet';
import type { AreaState } from './api-types.js';
import { el } from './dom.js';

export type AreaKind = AreaState | 'coverage';

interface AreaStyle {
  readonly label: string;
  readonly meaning: string;
  readonly weight: number;
  readonly opacity: number;
  readonly dashes?: readonly number[];
  /** An SVG path on a tile of the pattern. */
  readonly hatch?: string;
}

const TILE = 8;
const RISING = 'M-2 2l4-4M0 8l8-8M6 10l4-4';
const FALLING = 'M-2 6l4 4M0 0l8 8M6-2l4 4';

/** In the order of drawing: what needs attention lies on top. */
export const AREA_STYLES: Readonly<Record<AreaKind, AreaStyle>> = {
  coverage: { label: 'Coverage record', meaning: 'says who answers here', weight: 1.4, opacity: 0.08 },
  fresh: { label: 'Fresh', meaning: 'callers inside get hits', weight: 0.5, opacity: 0.22 },
  stale: {
    label: 'Stale',
    meaning: 'served only if upstream fails',
    weight: 1.2,
    opacity: 0.6,
    dashes: [6, 4],
    hatch: RISING,
  },
  doubtful: {
    label: 'Doubtful',
    meaning: 'not trusted, a last resort only',
    weight: 1.6,
    opacity: 0.8,
    dashes: [1, 4],
    hatch: 'M1 2h2M5 6h2',
  },
  contradicted: {
    label: 'Contradicted',
    meaning: 'upstream disagreed, a last resort only',
    weight: 2.2,
    opacity: 0.55,
    hatch: RISING + FALLING,
  },
};

export const AREA_KINDS = Object.keys(AREA_STYLES) as AreaKind[];

export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function canvas(width: number, height: number): CanvasRenderingContext2D {
  return Object.assign(el('canvas', ''), { width, height }).getContext('2d') as CanvasRenderingContext2D;
}

function paintOf(kind: AreaKind): string | CanvasPattern {
  const { hatch } = AREA_STYLES[kind];
  if (!hatch) return colour(kind);
  const tile = canvas(TILE, TILE);
  Object.assign(tile, { strokeStyle: colour(kind), lineWidth: kind === 'doubtful' ? 2 : 1 }).stroke(new Path2D(hatch));
  return tile.createPattern(tile.canvas, 'repeat') ?? colour(kind);
}

export function styleOf(kind: AreaKind): PathOptions {
  const { weight, opacity, dashes } = AREA_STYLES[kind];
  // Leaflet hands `fillColor` to the canvas as it is, and a canvas also takes a pattern.
  const fillColor = paintOf(kind) as string;
  return { color: colour(kind), weight, dashArray: dashes?.join(' '), fillColor, fillOpacity: opacity };
}

export function swatchOf(kind: AreaKind): HTMLCanvasElement {
  const { weight, opacity, dashes = [] } = AREA_STYLES[kind];
  const swatch = canvas(26, 16);
  Object.assign(swatch, { fillStyle: paintOf(kind), globalAlpha: opacity }).fillRect(1, 1, 24, 14);
  Object.assign(swatch, { strokeStyle: colour(kind), lineWidth: weight, globalAlpha: 1 }).setLineDash(dashes);
  swatch.strokeRect(1.5, 1.5, 23, 13);
  return swatch.canvas;
}

export function onThemeChange(repaint: () => void): void {
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', repaint);
}
