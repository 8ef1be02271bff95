/** TopoJSON, as GeoJSON. */
import { feature } from 'topojson-client';
import { isObject } from '../../../input/objects.js';
import { expected, InputError } from '../../../input/problems.js';

type Topology = Parameters<typeof feature>[0];

/** Each of the topology's objects by its name, with a function that gives its FeatureCollection. */
export function collectionsOfTopology(topology: Record<string, unknown>): [string, () => unknown][] {
  const { objects, crs } = topology;
  if (!isObject(objects)) throw new InputError(expected('TopoJSON with its "objects"', objects));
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
  try {
    // Within a collection, a GeometryCollection is one feature.
    const collection = { type: 'GeometryCollection', geometries: [geometry] } as Topology['objects'][string];
    const made = feature(topology as Topology, collection);
    const [found] = 'features' in made ? made.features : [];
    // The library gives null for a type that it does not know, and the feature would pass for a civic record.
    if (found.geometry || !(geometry as { type?: unknown }).type) return found;
  } catch {
    // The library checks nothing, and fails with a TypeError.
  }
  throw new InputError(
    `the geometry of its feature ${i + 1} is damaged, or uses an arc that is missing; export it again`,
  );
}
