/** The query parameters of the admin port's routes. */
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { quote } from '../../lost/xml/text.js';

export function badParameter(name: string, value: string, expected: string): HTTPException {
  return new HTTPException(400, { message: `${name} is ${quote(value)}; expected ${expected}` });
}

/** Strict, since a mistyped filter would otherwise flush everything, and a mistyped `dryRun` would reload. */
export function parametersOf(c: Context, known: readonly string[]): Record<string, string | undefined> {
  const parameters: Record<string, string> = {};
  for (const [name, value] of new URL(c.req.url).searchParams) {
    if (!known.includes(name)) throw badParameter('a parameter', name, `one of ${known.join(', ')}`);
    if (name in parameters) throw badParameter(name, value, 'it only once');
    parameters[name] = value;
  }
  return parameters;
}

export function booleanOf(name: string, value = 'false'): boolean {
  if (value !== 'true' && value !== 'false') throw badParameter(name, value, 'true or false');
  return value === 'true';
}
