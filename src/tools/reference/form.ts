/**
 * How a value may be written, read off its zod schema. zod's own JSON Schema would not do: it shows what a
 * preprocessing step gives and not what it takes, and knows nothing of variables.
 */
import { z } from 'zod';
import { civic } from '../../coverage/records/address.js';
import { isObject } from '../../input/objects.js';

/** What our schemas say of themselves with `meta` and `describe`. */
interface Notes {
  readonly description?: string;
  /** Completes "expected …". */
  readonly what?: string;
  /** All that it may be, in any letter case. */
  readonly words?: readonly string[];
  /** Matches the whole of every good value, and perhaps some bad ones. */
  readonly pattern?: string;
  /** It is the first if it is written as keys, and the second otherwise. */
  readonly keysOr?: readonly [z.ZodType, z.ZodType];
}

type Structure =
  | { readonly kind: 'scalar' | 'civic' }
  | { readonly kind: 'list'; readonly item: Form; readonly orLone: boolean }
  | { readonly kind: 'record'; readonly item: Form }
  | {
      readonly kind: 'object';
      /** Tells that two keys take the same object. */
      readonly shape: object;
      readonly keys: Readonly<Record<string, Form>>;
      readonly orScalar: boolean;
      /** What may be written in the place of the keys. */
      readonly orElse?: Form;
    };

type Layers = Structure & Notes & { readonly default?: unknown };

export type Form = Layers & { readonly required: boolean; readonly nullable: boolean; readonly filled: boolean };

/** The kinds of schema that `unwrap` looks into. */
type KnownSchema =
  | z.ZodOptional
  | z.ZodNullable
  | z.ZodReadonly
  | z.ZodDefault
  | z.ZodPrefault
  | z.ZodPipe
  | z.ZodObject
  | z.ZodArray
  | z.ZodRecord
  | z.ZodString
  | z.ZodUnion;

/** Throws for a kind of schema that it cannot describe, so that no key is left out unnoticed. */
export function formOf(schema: z.core.$ZodType): Form {
  const takes = (input: unknown): boolean => z.safeParse(schema, input).success;
  return { ...layersOf(schema), required: !takes(undefined), nullable: takes(null), filled: !takes([]) };
}

/** An outer layer's notes win. */
function layersOf(schema: z.core.$ZodType): Layers {
  const { keysOr, ...notes } = (z.globalRegistry.get(schema) ?? {}) as Notes;
  const either = keysOr && { ...layersOf(keysOr[0]), orElse: formOf(keysOr[1]) };
  return { ...(either ?? unwrap(schema)), ...notes };
}

function unwrap(schema: z.core.$ZodType): Layers {
  if (schema === civic) return { kind: 'civic' };
  const { def } = schema as KnownSchema;
  switch (def.type) {
    case 'optional':
    case 'nullable':
    case 'readonly':
      return layersOf(def.innerType);
    case 'default':
    case 'prefault':
      return { ...layersOf(def.innerType), default: def.defaultValue };
    case 'pipe':
      if (def.in instanceof z.ZodTransform) return preprocessed(def.in, layersOf(def.out));
      return layersOf(def.in instanceof z.ZodCustom ? def.out : def.in);
    case 'object': {
      const keys = Object.fromEntries(Object.entries(def.shape).map(([key, value]) => [key, formOf(value)]));
      return { kind: 'object', shape: def.shape, keys, orScalar: false };
    }
    case 'array':
      return { kind: 'list', item: formOf(def.element), orLone: false };
    case 'record':
      return { kind: 'record', item: formOf(def.valueType) };
    case 'string':
      return { kind: 'scalar', what: 'a text' };
    case 'union':
      if (z.globalRegistry.get(schema)?.what) return { kind: 'scalar' };
  }
  throw new Error(`expected a schema made with closedObject, listOf, z.record, z.string or scalar, got a ${def.type}`);
}

/** A preprocessing step is an opaque function, so the shorthand that it allows is found by giving it a single word. */
function preprocessed(step: z.ZodTransform, inner: Layers): Layers {
  const made = step.parse('true');
  if (inner.kind === 'list') return { ...inner, orLone: Array.isArray(made) };
  return inner.kind === 'object' ? { ...inner, orScalar: isObject(made) } : inner;
}
