/** Environment variables in values. They are filled in after parsing, so they can never change the file's structure. */
import { isObject } from '../input/objects.js';
import type { KeyPath } from './problems.js';

/** A doubled dollar sign, or a reference whether well-formed or not. */
const REFERENCE = /\$\$\{|\$\{([^}]*)(\}?)/g;
const NAME = /^[a-z_]\w*$/i;
/** Deeper than any key. A YAML alias can make a value that contains itself. */
const MAX_DEPTH = 8;

/** A copy of `value` with each `${NAME}` filled in. `refuse` is called for a variable that is malformed or not set. */
export function withEnvironment(
  value: unknown,
  refuse: (path: KeyPath, cause: string) => void,
  path: KeyPath = [],
): unknown {
  if (path.length > MAX_DEPTH) return undefined;
  const inner = (item: unknown, key: PropertyKey) => withEnvironment(item, refuse, [...path, key]);
  if (Array.isArray(value)) return value.map(inner);
  if (isObject(value)) {
    const given = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(given.map(([key, item]) => [key, inner(item, key)]));
  }
  if (typeof value !== 'string') return value;
  return value.replace(REFERENCE, (reference, name: string | undefined, closed: string) => {
    if (name === undefined) return '${';
    if (!closed || !NAME.test(name)) refuse(path, `expected a variable such as \${NAME}, got ${reference}`);
    else if (!Object.hasOwn(process.env, name)) refuse(path, `the environment variable ${name} is not set`);
    else return process.env[name] ?? '';
    return reference;
  });
}
