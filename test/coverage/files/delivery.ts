/** Two districts side by side, which the tests of formats write in many ways. */
import { box, collection, feature } from '../places.js';

export const [A, B] = ['sip:a@psap.example', 'sip:b@psap.example'];
export const [WEST, EAST] = [box(30, -98, 31, -97), box(30, -97, 31, -96)];

/** GeoJSON text with the west, and the east if it has properties too. */
export const districts = (...properties) =>
  JSON.stringify(collection(...properties.map((one, i) => feature(one, [WEST, EAST][i]))));

export const BOTH = districts({ uri: A }, { uri: B });
