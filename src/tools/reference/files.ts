import { readFileSync } from 'node:fs';
import { configSchema } from '../../config/schema.js';
import { RELOADABLE } from '../../server/reload.js';
import { formOf } from './form.js';
import { jsonSchemaOf } from './json-schema.js';
import { tablesOf } from './table.js';
import { typeScriptOf } from './typescript.js';

const ROOT = new URL('../../../', import.meta.url);
const PAGE = new URL('docs/configuration.md', ROOT);
const WRITTEN = /(?<=<!-- Written by .* -->\r?\n).*?(?=<!-- End of what is written)/s;

/** The files that are made from the configuration's schema, each with the text that it should have. */
export function referenceFiles(): { file: URL; text: string }[] {
  const form = formOf(configSchema);
  const page = readFileSync(PAGE, 'utf8');
  if (!WRITTEN.test(page)) throw new Error(`${PAGE.pathname} has lost the comments around its tables`);
  return [
    { file: new URL('config/resolver.schema.json', ROOT), text: `${JSON.stringify(jsonSchemaOf(form), null, 2)}\n` },
    { file: new URL('src/config/configuration.ts', ROOT), text: typeScriptOf(form) },
    { file: PAGE, text: page.replace(WRITTEN, () => `\n${tablesOf(form, RELOADABLE)}\n\n`) },
  ];
}
