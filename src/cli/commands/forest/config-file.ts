/** The configuration that `forest` writes for a resolver. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Document, isMap, parseDocument } from 'yaml';
import { ConfigError } from '../../../config/problems.js';
import { readTextFile } from '../../../input/text-file.js';
import { writeAtomically } from '../../../runtime/atomic-file.js';
import type { Forest } from '../../../tools/forest/types.js';

/** Marks a file that we wrote, so that an operator's own file is never overwritten. */
const MARK = '# Written by lost-resolver forest';
const FIRST_DRAFT = `${MARK}. Each start replaces coverage and servers, and keeps your other keys.

name: resolver.example
`;

/** What an earlier run left, or a new document. Throws a ConfigError for a file that is not ours. */
export async function draftConfig(file: string): Promise<Document> {
  const { text } = existsSync(file) ? await readTextFile(file).catch(refusing(file)) : { text: FIRST_DRAFT };
  if (!text.includes(MARK)) {
    throw new ConfigError([`${file}: was not written by forest, and is left as it is; name another file with --out`]);
  }
  const draft = parseDocument(text);
  if (draft.errors.length > 0) refusing(file)(draft.errors[0]);
  if (!isMap(draft.contents)) throw new ConfigError([`${file}: has lost its keys; delete it to get a new one`]);
  return draft;
}

/** `cert` is the file with the forest's certificate, which the resolver is to trust. */
export async function writeConfig(
  file: string,
  draft: Document,
  { coverage, servers }: Forest,
  cert?: string,
): Promise<void> {
  if (cert) {
    // A section whose keys are all commented out is null, and cannot be added to.
    for (const path of [['upstream'], ['upstream', 'tls']])
      if (!isMap(draft.getIn(path))) draft.setIn(path, draft.createNode({}));
    draft.setIn(['upstream', 'tls', 'ca'], resolve(cert));
  }
  draft.set('coverage', coverage);
  draft.set('servers', Object.fromEntries(Object.entries(servers).map(([name, [url]]) => [name, url])));
  await writeAtomically(file, [draft.toString()]).catch(refusing(file));
}

function refusing(file: string): (error: Error) => never {
  return ({ message }) => {
    throw new ConfigError([`${file}: ${message}`]);
  };
}
