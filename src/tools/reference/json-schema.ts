/** The configuration as JSON Schema. It must never mark what the resolver accepts, so some mistakes pass it. */
import { CIVIC_NAMES } from '../../location/civic.js';
import type { Form } from './form.js';

type Schema = Readonly<Record<string, unknown>>;

/** An editor reads `911` as a number and `true` as a boolean, where we read the text. */
const SCALAR = { type: ['string', 'number', 'boolean'] };
const VARIABLE = '\\$\\{';

/** In draft 7, which every editor knows. */
export function jsonSchemaOf(root: Form): Schema {
  return { $schema: 'http://json-schema.org/draft-07/schema#', title: 'lost-resolver', ...schemaOf(root) };
}

function schemaOf(form: Form): Schema {
  const ways = [...waysOf(form), ...(form.nullable ? [{ type: 'null' }] : [])];
  const expected = form.what && `Expects ${form.what}.`;
  return {
    description: [form.description, expected].filter(Boolean).join(' ') || undefined,
    default: form.required ? undefined : form.default,
    ...(ways.length === 1 ? ways[0] : { anyOf: ways }),
  };
}

function waysOf(form: Form): Schema[] {
  switch (form.kind) {
    case 'scalar':
      return scalarWays(form);
    case 'civic':
      return [civicSchema()];
    case 'record':
      return [{ type: 'object', additionalProperties: schemaOf(form.item) }];
    case 'list': {
      const items = schemaOf(form.item);
      return [{ type: 'array', items, minItems: form.filled ? 1 : undefined }, ...(form.orLone ? [items] : [])];
    }
    case 'object': {
      const keys = Object.entries(form.keys);
      const required = keys.filter(([, value]) => value.required).map(([key]) => key);
      const object = {
        type: 'object',
        properties: Object.fromEntries(keys.map(([key, value]) => [key, schemaOf(value)])),
        required: required.length > 0 ? required : undefined,
        additionalProperties: false,
      };
      return [object, ...(form.orScalar ? [SCALAR] : []), ...(form.orElse ? waysOf(form.orElse) : [])];
    }
  }
}

function scalarWays({ words, pattern }: Form): Schema[] {
  if (!words) return [pattern ? { type: ['string', 'number'], pattern: `${whole(pattern)}|${VARIABLE}` } : SCALAR];
  // The first is what an editor offers, and the second what else it lets pass.
  return [
    words.includes('true') ? { type: 'boolean' } : { enum: words },
    { type: 'string', pattern: `${whole(anyCase(words))}|${VARIABLE}` },
  ];
}

function civicSchema(): Schema {
  return {
    type: 'object',
    properties: Object.fromEntries(CIVIC_NAMES.map((name) => [name, true])),
    patternProperties: { [whole(anyCase(CIVIC_NAMES))]: SCALAR, '^\\{.+\\}.': SCALAR },
    // An element that may have any value is dropped before its name is looked at.
    additionalProperties: { const: '*' },
  };
}

function whole(pattern: string): string {
  return `^\\s*(${pattern})\\s*$`;
}

/** JSON Schema's patterns have no flags. */
function anyCase(words: readonly string[]): string {
  return words.join('|').replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
}
