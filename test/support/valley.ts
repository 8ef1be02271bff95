/** The places of most scenarios: a county, with a town in its north-east. */
import { jagged, point, polygon } from './places.js';

export const COUNTY = polygon(jagged(10, 20, 11, 21));
export const TOWN = polygon(jagged(10.7, 20.7, 10.9, 20.9));
export const farm = point(10.2, 20.2);
export const mill = point(10.4, 20.5);
export const square = point(10.8, 20.8);
export const abroad = point(40, 40);

export const SHERIFF = 'sip:sheriff@psap.example';
export const POLICE = 'sip:police@psap.example';
export const RELAY = 'sip:relay@carrier.example';
