/** Reads the shapes of RFC 5491, with lengths in metres and angles in degrees. */
import type { Polygon, Position, Ring, Shape } from '../../location/location.js';
import { detach } from '../../runtime/strings.js';
import type { LostError } from '../errors.js';
import { GEO_SHAPE, GML, UOM_METRES } from '../namespaces.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { quote } from '../xml/text.js';
import { readNumbers } from './numbers.js';
import { dimensionOf, geometryName, invalid, MAX_METRES, posFrame, ringFrame, unexpected } from './positions.js';
import { reportGeometry } from './report.js';

type Done = (shape: Shape) => void;

const KINDS = byLowerCase(['Point', 'Circle', 'Sphere', 'Ellipse', 'Ellipsoid', 'ArcBand', 'Polygon', 'Prism']);
const COLLECTION = /^multi(?:polygon|surface|geometry)$|^(?:polygon|surface|geometry)members?$/;
const MEASURE_NAMES = [
  'radius',
  'semiMajorAxis',
  'semiMinorAxis',
  'verticalAxis',
  'orientation',
  'innerRadius',
  'outerRadius',
  'startAngle',
  'openingAngle',
  'height',
] as const;
const MEASURES = byLowerCase(MEASURE_NAMES);
type MeasureName = (typeof MEASURE_NAMES)[number];

/** A length or an angle, as it is written. */
interface Measure {
  readonly name: MeasureName;
  readonly text: string;
  readonly unit: string | undefined;
}

/** Metres, and below degrees, in each unit of measure, by its EPSG code or its name. */
const METRES = new Map([
  ['9001', 1],
  ['m', 1],
  ['9002', 0.3048],
  ['9003', 1200 / 3937],
  ['9036', 1000],
]);
const DEGREES = new Map([
  ['9102', 1],
  ['9122', 1],
  ['deg', 1],
  ['9101', 180 / Math.PI],
]);
/** Ten turns: an angle past that is a mistake. */
const MAX_DEGREES = 3600;

function byLowerCase<const Name extends string>(names: readonly Name[]): ReadonlyMap<string, Name> {
  return new Map(names.map((name) => [name.toLowerCase(), name]));
}

/** Reads a shape of RFC 5491, or a collection of them, which calls `done` for each. Undefined for other elements. */
export function shapeFrame(element: Element, done: Done, inherited = 2): Frame | undefined {
  const name = geometryName(element);
  if (name === undefined) return undefined;
  const kind = KINDS.get(name);
  if (!kind && !COLLECTION.test(name)) return undefined;
  if (element.document.mended) reportName(element, kind);
  const dimension = dimensionOf(element, inherited);
  if (!kind) return { open: (child) => shapeFrame(child, done, dimension) ?? unexpected(child, element.name) };
  return kind === 'Polygon' ? polygonFrame(dimension, done) : new MeasuredShape(kind, dimension, done);
}

/** `kind` is undefined for a collection. */
function reportName(element: Element, kind: Shape['kind'] | undefined): void {
  const namespace = kind === 'Point' || kind === 'Polygon' ? GML : GEO_SHAPE;
  if (kind !== element.name) reportGeometry(element, 'an element is not one of the shapes of RFC 5491', element.tag);
  else if (namespace !== element.namespace)
    reportGeometry(element, `<${kind}> is in the wrong namespace`, element.namespace);
}

function polygonFrame(dimension: number, done: (polygon: Polygon) => void): Frame {
  const rings: Ring[] = [];
  const altitudes: Float64Array[] = [];
  let outlines = 0;
  return {
    open(side) {
      const name = geometryName(side);
      const outer = name === 'exterior' || name === 'outerboundaryis';
      if (!outer && name !== 'interior' && name !== 'innerboundaryis') return unexpected(side, 'Polygon');
      if (side.name !== 'exterior' && side.name !== 'interior')
        reportGeometry(side, 'a ring is neither <exterior> nor <interior>', side.tag);
      const add = (ring: Ring, heights?: Float64Array): void => {
        const end = outer && ++outlines === 1 ? 'unshift' : 'push';
        rings[end](ring);
        if (heights) altitudes[end](heights);
      };
      return {
        open: (ring) =>
          geometryName(ring) === 'linearring' ? ringFrame(ring, dimension, add) : unexpected(ring, side.name),
      };
    },
    close() {
      if (outlines !== 1) throw invalid(`<Polygon> needs one exterior ring, and has ${outlines}`);
      done(altitudes.length === rings.length ? { kind: 'Polygon', rings, altitudes } : { kind: 'Polygon', rings });
    },
  };
}

/** A position or a base, and the lengths and angles that go with it. */
class MeasuredShape implements Frame {
  readonly #kind: Exclude<Shape['kind'], 'Polygon'>;
  readonly #dimension: number;
  readonly #done: Done;
  #at: Position | undefined;
  #base: Polygon | undefined;
  readonly #measures: Measure[] = [];
  #oddUnit: { oddUnit: string } | undefined;

  constructor(kind: Exclude<Shape['kind'], 'Polygon'>, dimension: number, done: Done) {
    this.#kind = kind;
    this.#dimension = dimension;
    this.#done = done;
  }

  open(element: Element): Frame | undefined {
    const name = geometryName(element);
    if (name === 'pos') {
      if (this.#at) throw this.#repeated(element);
      return posFrame(element, (position) => {
        this.#at = position;
      });
    }
    if (name === 'base') {
      const keep = (base: Shape): void => {
        if (this.#base) throw invalid(`<${this.#kind}> has more than one base`);
        if (base.kind === 'Polygon') this.#base = base;
      };
      return { open: (child) => shapeFrame(child, keep, this.#dimension) };
    }
    const measure = name && MEASURES.get(name);
    if (!measure) return unexpected(element, this.#kind);
    if (this.#measures.some((known) => known.name === measure)) throw this.#repeated(element);
    return textFrame((text) => this.#measures.push({ name: measure, text, unit: element.attributes.uom }));
  }

  close(): void {
    this.#done(this.#shape());
  }

  #repeated({ name }: Element): LostError {
    return invalid(`<${this.#kind}> has more than one <${name}>`);
  }

  #shape(): Shape {
    const kind = this.#kind;
    if (kind === 'Prism') {
      if (!this.#base) throw invalid('<Prism> has no <base> with a <Polygon>');
      return { ...this.#base, kind, height: this.#length('height') };
    }
    const at = this.#at;
    if (!at) throw invalid(`<${kind}> has no <pos>`);
    if (kind === 'Point') return { kind, at };
    if (kind === 'Circle' || kind === 'Sphere') return { kind, at, radius: this.#length('radius') };
    if (kind === 'ArcBand') {
      const [start, opening] = [this.#angle('startAngle'), this.#angle('openingAngle')];
      if (opening < 0) throw invalid('<openingAngle> is negative');
      const [inner, outer] = [this.#length('innerRadius'), this.#length('outerRadius')];
      return { kind, at, inner, outer, start, opening, ...this.#oddUnit };
    }
    const [major, minor, orientation] = [
      this.#length('semiMajorAxis'),
      this.#length('semiMinorAxis'),
      this.#angle('orientation'),
    ];
    const vertical = kind === 'Ellipsoid' && { vertical: this.#length('verticalAxis') };
    return { kind, at, major, minor, orientation, ...vertical, ...this.#oddUnit };
  }

  #length(name: MeasureName): number {
    const { value, unit } = this.#measure(name);
    const factor = unit === UOM_METRES ? 1 : factorOf(unit, METRES);
    if (factor === undefined) throw invalid(`<${name}> is in ${quote(unit ?? '')}; expected metres (EPSG::9001)`);
    if (value < 0 || value * factor > MAX_METRES) throw invalid(`<${name}> is ${value < 0 ? 'negative' : 'too long'}`);
    return value * factor;
  }

  #angle(name: MeasureName): number {
    const { value, unit } = this.#measure(name);
    const factor = factorOf(unit, DEGREES);
    if (factor === undefined) this.#oddUnit = { oddUnit: detach((unit ?? '').slice(0, 100)) };
    const degrees = value * (factor ?? 1);
    if (Math.abs(degrees) > MAX_DEGREES) throw invalid(`<${name}> is out of range`);
    return degrees;
  }

  #measure(name: MeasureName): { value: number; unit?: string } {
    const measure = this.#measures.find((known) => known.name === name);
    if (!measure) throw invalid(`<${this.#kind}> has no <${name}>`);
    const numbers = readNumbers(measure.text, name);
    if (numbers.length !== 1) throw invalid(`<${name}> needs one number, and has ${numbers.length}`);
    return { value: numbers[0], unit: measure.unit };
  }
}

function factorOf(unit: string | undefined, factors: ReadonlyMap<string, number>): number | undefined {
  return unit ? factors.get(unit.slice(Math.max(unit.lastIndexOf(':'), unit.lastIndexOf('/')) + 1).trim()) : 1;
}
