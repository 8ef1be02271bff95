/** TopoJSON, as GeoJSON. */
import { feature } from 'topojson-client';
import { isObject } from '../../../input/objects.js';
import { expected, InputError } from '../../../input/problems.js';
import { listIn, numbersOf } from '../geojson/geometry.js';

type Topology = Parameters<typeof feature>[0];

const TYPES = /^(?:(?:Multi)?(?:Point|LineString|Polygon)|GeometryCollection)$/;

/** Each of the topology's objects by its name, with a function that gives its FeatureCollection. */
export function collectionsOfTopology(topology: Record<string, unknown>): [string, () => unknown][] {
  const { objects, arcs = [], crs } = topology;
  if (!isObject(objects)) throw new InputError(expected('TopoJSON with its "objects"', objects));
  // The library adds up the steps of an arc unchecked, so text or a null would move the rest of the border.
  for (const arc of listIn(arcs, 'arcs')) numbersOf(listIn(arc, 'positions'));
  return Object.entries(objects).map(([name, object]) => {
    let features: unknown[] | undefined;
    const collection = () => {
      const isCollection = isObject(object) && object.type === 'GeometryCollection';
      features ??= [isCollection ? (object.geometries ?? []) : object]
        .flat()
        .map((one, i) => featureOf(topology, one, i));
      return { type: 'FeatureCollection', crs, features };
    };
    return [name, collection];
  });
}

function featureOf(topology: unknown, geometry: unknown, i: number): unknown {
  const type = isObject(geometry) ? geometry.type : geometry;
  // The library gives no geometry for a type that it does not know, and the feature would pass for a civic record.
  if (type !== null && type !== undefined && !TYPES.test(String(type))) {
    throw new InputError(`feature ${i + 1}: ${expected('a geometry type such as Polygon', type)}`);
  }
  try {
    // Within a collection, a GeometryCollection is one feature.
    const collection = { type: 'GeometryCollection', geometries: [geometry] } as Topology['objects'][string];
    const made = feature(topology as Topology, collection);
    return 'features' in made ? made.features[0] : made;
  } catch {
    throw new InputError(`feature ${i + 1}: its geometry is damaged, or uses an arc that is missing; export it again`);
  }
}
