/** How each kind of area looks. They differ in pattern and line too, for those who cannot tell the colours apart. */
import type { PathOptions } from 'leaflet';
import type { AreaState } from '../api-types.js';
import { el } from '../dom.js';

export type AreaKind = AreaState | 'coverage' | 'point';

export interface AreaStyle {
  readonly label: string;
  readonly meaning: string;
  /** The name of a colour in the style sheet. */
  readonly hue: string;
  readonly weight: number;
  readonly opacity: number;
  readonly dashes?: readonly number[];
  /** An SVG path on a tile of the pattern. */
  readonly hatch?: string;
  readonly isDot?: boolean;
}

const TILE = 8;
const RISING = 'M-2 2l4-4M0 8l8-8M6 10l4-4';
const FALLING = 'M-2 6l4 4M0 0l8 8M6-2l4 4';
const DOTS = 'M1 1.5h2M1 2.5h2M5 5.5h2M5 6.5h2';

/** In the order of drawing: what needs attention lies on top. */
export const AREA_STYLES: Readonly<Record<AreaKind, AreaStyle>> = {
  coverage: { label: 'Coverage record', meaning: 'says who answers here', hue: 'coverage', weight: 1.4, opacity: 0.08 },
  fresh: { label: 'Fresh', meaning: 'callers inside get hits', hue: 'fresh', weight: 0.5, opacity: 0.22 },
  stale: {
    label: 'Stale',
    meaning: 'served only if upstream fails',
    hue: 'stale',
    weight: 1.2,
    opacity: 0.6,
    dashes: [6, 4],
    hatch: RISING,
  },
  doubtful: {
    label: 'Doubtful',
    meaning: 'not trusted, a last resort only',
    hue: 'doubtful',
    weight: 1.6,
    opacity: 0.8,
    dashes: [1, 4],
    hatch: DOTS,
  },
  contradicted: {
    label: 'Contradicted',
    meaning: 'upstream disagreed, a last resort only',
    hue: 'contradicted',
    weight: 2.2,
    opacity: 0.55,
    hatch: RISING + FALLING,
  },
  point: { label: 'Point', meaning: 'where a service itself is', hue: 'ink', weight: 1, opacity: 0.6, isDot: true },
};

/** By the rule that would answer, the best first. */
export const OUTAGE_STYLES = {
  table: ground('Own mapping', 'from the coverage table, which needs no upstream', 'fresh', 0.55),
  stale: ground('Stale route', 'the cached answer for this place', 'stale', 0.6),
  'last-resort': ground('Last resort', 'a boundary that is not trusted, and may be wrong', 'doubtful', 0.35, DOTS),
  nearby: ground('Nearby route', 'the route of a call nearby, and may be wrong', 'accent', 0.35, 'M0 4.5h8'),
  fallback: ground('Fallback only', 'your default route', 'coverage', 0.1, RISING),
  failure: ground('No route', 'an error, so the proxy’s own default must serve', 'contradicted', 0.1, FALLING),
  observed: ground('Observed cell', 'upstream has answered a call there', 'ink', 1),
} as const;

/** For what a caller gets, and for what upstream says. */
export const ANSWER_STYLES: readonly AreaStyle[] = [
  { label: 'Boundary of the answer', meaning: '', hue: 'accent', weight: 2.5, opacity: 0 },
  { label: 'Upstream’s boundary', meaning: '', hue: 'accent', weight: 2.5, opacity: 0, dashes: [5, 6] },
];

function ground(label: string, meaning: string, hue: string, opacity: number, hatch?: string): AreaStyle {
  return { label, meaning, hue, weight: 0, opacity, hatch };
}

export const AREA_KINDS = Object.keys(AREA_STYLES) as AreaKind[];

export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function canvasOf(width: number, height: number): CanvasRenderingContext2D {
  return Object.assign(el('canvas', ''), { width, height }).getContext('2d') as CanvasRenderingContext2D;
}

function paintOf({ hue, hatch }: AreaStyle, tile = canvasOf(TILE, TILE)): string | CanvasPattern {
  if (!hatch) return colour(hue);
  Object.assign(tile, { strokeStyle: colour(hue), lineWidth: 1 }).stroke(new Path2D(hatch));
  return tile.createPattern(tile.canvas, 'repeat') ?? colour(hue);
}

/** The style as it would look over bare land, for what must hide all below it. */
export function opaquePaintOf(style: AreaStyle): string | CanvasPattern {
  const tile = canvasOf(TILE, TILE);
  Object.assign(tile, { fillStyle: colour('land') }).fillRect(0, 0, TILE, TILE);
  Object.assign(tile, { fillStyle: colour(style.hue), globalAlpha: style.opacity }).fillRect(0, 0, TILE, TILE);
  tile.globalAlpha = 0.55;
  return style.hatch ? paintOf(style, tile) : (tile.createPattern(tile.canvas, 'repeat') ?? colour(style.hue));
}

export function styleOf(style: AreaStyle): PathOptions {
  const { hue, weight, opacity, dashes } = style;
  // Leaflet hands `fillColor` to the canvas as it is, and a canvas also takes a pattern.
  const fillColor = paintOf(style) as string;
  return { color: colour(hue), weight, dashArray: dashes?.join(' '), fillColor, fillOpacity: opacity };
}

export function swatchOf(style: AreaStyle): HTMLCanvasElement {
  const { hue, weight, opacity, dashes = [], isDot } = style;
  const swatch = canvasOf(26, 16);
  const shape = new Path2D(isDot ? 'M9 8a4 4 0 0 0 8 0a4 4 0 0 0-8 0' : 'M1.5 1.5h23v13h-23z');
  if (weight === 0) {
    Object.assign(swatch, { fillStyle: opaquePaintOf(style) }).fill(shape);
    return swatch.canvas;
  }
  Object.assign(swatch, { fillStyle: paintOf(style), globalAlpha: opacity }).fill(shape);
  Object.assign(swatch, { strokeStyle: colour(hue), lineWidth: weight, globalAlpha: 1 }).setLineDash(dashes);
  swatch.stroke(shape);
  return swatch.canvas;
}

export function onThemeChange(repaint: () => void): void {
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', repaint);
}
