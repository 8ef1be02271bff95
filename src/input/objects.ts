/** Schemas for objects, and the problems in a zod error. */
import { z } from 'zod';
import { expected, unknownKey } from './problems.js';

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object that refuses other keys, and suggests the key that was meant. */
export function closedObject<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    // zod makes one issue of all unknown keys, so its message has a line for each, which `causesOf` takes apart.
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => unknownKey(key, Object.keys(shape))).join('\n')
        : expected('keys and values', issue.input),
  });
}

/** One problem for each bad or unknown key. */
export function causesOf(error: z.ZodError): { path: PropertyKey[]; cause: string }[] {
  return error.issues.flatMap((issue) => {
    if (issue.code !== 'unrecognized_keys') return [{ path: issue.path, cause: issue.message }];
    const causes = issue.message.split('\n');
    return issue.keys.map((key, i) => ({ path: [...issue.path, key], cause: causes[i] }));
  });
}
