/** Paints each place by what its callers would get if upstream failed now. */
import * as L from 'leaflet';
import type { CoverageArea, MapReply, OutageLayers, Polygons } from '../api-types.js';
import { canvasOf, OUTAGE_STYLES, opaquePaintOf } from './area-styles.js';
import { latLngsOf } from './rings.js';

const METRES_PER_DEGREE = 111_200;

type Paint = string | CanvasPattern;

/** Leaflet's own layers show through each other, but here a better route must hide a worse one. */
export class OutageLayer {
  readonly #map: L.Map;
  readonly #context = canvasOf(0, 0);
  #reply: MapReply | undefined;

  constructor(map: L.Map) {
    this.#map = map;
    Object.assign(this.#context.canvas, { id: 'outage-map', className: 'leaflet-zoom-hide' });
    map.getPane('outage')?.append(this.#context.canvas);
    map.on('moveend', () => this.show(this.#reply));
  }

  /** Shows nothing for a reply without `outage`. */
  show(reply: MapReply | undefined): void {
    const context = this.#context;
    const { x: width, y: height } = this.#map.getSize();
    this.#reply = reply;
    context.canvas.hidden = !reply?.outage;
    if (!reply?.outage || width * height === 0) return;
    Object.assign(context.canvas, { width, height });
    L.DomUtil.setPosition(context.canvas, this.#map.containerPointToLayerPoint([0, 0]));

    // Stand-ins count only where the winning record names a server, so the losers are painted first.
    const standIns = context.createPattern(this.#standIns(reply, reply.outage), 'no-repeat') as CanvasPattern;
    const own = opaquePaintOf(OUTAGE_STYLES.table);
    const paintFor = ({ servers }: CoverageArea): Paint => (servers ? standIns : own);
    if (reply.elsewhere) Object.assign(context, { fillStyle: paintFor(reply.elsewhere) }).fillRect(0, 0, width, height);
    for (const record of reply.coverage.areas.toReversed().sort(losersFirst)) {
      this.#fill(context, record.polygons, reply.unit, paintFor(record));
    }
    context.fillStyle = opaquePaintOf(OUTAGE_STYLES.observed);
    for (const { west, north, side, height } of this.#squares(reply.outage))
      context.fillRect(west, north, side, height);
  }

  /** From the last that a caller would get to the first. */
  #standIns({ cache, unit }: MapReply, outage: OutageLayers): HTMLCanvasElement {
    const { width, height } = this.#context.canvas;
    const context = canvasOf(width, height);
    const fillAll = (areas: readonly { polygons: Polygons }[], kind: keyof typeof OUTAGE_STYLES): void => {
      const paint = opaquePaintOf(OUTAGE_STYLES[kind]);
      for (const { polygons } of areas) this.#fill(context, polygons, unit, paint);
    };
    const isArea = ({ state }: { state: string }): boolean => state === 'fresh' || state === 'stale';

    context.fillStyle = opaquePaintOf(outage.hasDefault ? OUTAGE_STYLES.fallback : OUTAGE_STYLES.failure);
    context.fillRect(0, 0, width, height);
    context.fillStyle = opaquePaintOf(OUTAGE_STYLES.nearby);
    for (const { west, north, side, height } of outage.within > 0 ? this.#squares(outage) : []) {
      // On this projection, a metre is as long across as it is along a meridian.
      const radius = (outage.within / METRES_PER_DEGREE / outage.squares.size) * height;
      context.beginPath();
      context.arc(west + side / 2, north + height / 2, radius, 0, 2 * Math.PI);
      context.fill();
    }
    fillAll(outage.fallback.areas, 'fallback');
    fillAll(
      cache.areas.filter((area) => !isArea(area)),
      'last-resort',
    );
    fillAll(cache.areas.filter(isArea), 'stale');
    return context.canvas;
  }

  /** In pixels. */
  *#squares({
    squares: { size, corners },
  }: OutageLayers): Generator<Record<'west' | 'north' | 'side' | 'height', number>> {
    for (let i = 0; i < corners.length; i += 2) {
      const [column, row] = [corners[i], corners[i + 1]];
      const from = this.#map.latLngToContainerPoint([(row + 1) * size, column * size]);
      const to = this.#map.latLngToContainerPoint([row * size, (column + 1) * size]);
      yield { west: from.x, north: from.y, side: to.x - from.x, height: to.y - from.y };
    }
  }

  #fill(context: CanvasRenderingContext2D, polygons: Polygons, unit: number, paint: Paint): void {
    context.fillStyle = paint;
    for (const rings of polygons) {
      context.beginPath();
      for (const ring of rings) {
        for (const [i, position] of latLngsOf(ring, unit).entries()) {
          const { x, y } = this.#map.latLngToContainerPoint(position);
          if (i === 0) context.moveTo(x, y);
          else context.lineTo(x, y);
        }
      }
      context.fill('evenodd');
    }
  }
}

/** The more specific service wins, and then the smaller region. */
function losersFirst(a: CoverageArea, b: CoverageArea): number {
  return (a.service?.length ?? 0) - (b.service?.length ?? 0) || (b.size ?? 0) - (a.size ?? 0);
}
