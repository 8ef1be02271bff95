/** The configuration as a TypeScript type. It must never refuse what the resolver accepts, so it checks mostly keys. */
import type { Form } from './form.js';

const HEAD = `// Written by \`npm run reference\` from the configuration's schema. Do not edit.

/** Any value may also be text, such as \`\${VARIABLE}\`. Values are checked when the configuration is loaded. */
type Scalar = string | number | boolean;
type OneOrMore<T> = T | readonly T[];

/** The keys of a resolver's configuration file. */`;

export function typeScriptOf(root: Form): string {
  return `${HEAD}\nexport type Configuration = ${typeOfForm(root, '')};\n`;
}

function typeOfForm(form: Form, indent: string): string {
  return `${bareType(form, indent)}${form.nullable ? ' | null' : ''}`;
}

function bareType(form: Form, indent: string): string {
  switch (form.kind) {
    case 'scalar':
      // An editor offers the words, and other text still passes.
      if (!form.words || form.words.includes('true')) return 'Scalar';
      return [...form.words.map((word) => `'${word}'`), '(string & {})'].join(' | ');
    case 'civic':
      return '{ readonly [element: string]: Scalar | null | undefined }';
    case 'record':
      return `{ readonly [name: string]: ${typeOfForm(form.item, indent)} }`;
    case 'list':
      return `${form.orLone ? 'OneOrMore' : 'ReadonlyArray'}<${typeOfForm(form.item, indent)}>`;
    case 'object': {
      const inner = `${indent}  `;
      const members = Object.entries(form.keys).map(([key, value]) => {
        const comment = value.description ? `${inner}/** ${value.description.replaceAll('*/', '*\\/')} */\n` : '';
        return `${comment}${inner}readonly ${key}${value.required ? '' : '?'}: ${typeOfForm(value, inner)};\n`;
      });
      const others = [...(form.orScalar ? ['Scalar'] : []), ...(form.orElse ? [typeOfForm(form.orElse, indent)] : [])];
      return [`{\n${members.join('')}${indent}}`, ...others].join(' | ');
    }
  }
}
