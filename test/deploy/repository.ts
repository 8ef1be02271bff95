import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { parse } from 'yaml';

const ROOT = join(import.meta.dirname, '../..');

export const inRepository = (path) => join(ROOT, path);
export const filesLike = (...patterns) => globSync(patterns, { cwd: ROOT }).sort();
export const textOf = (path) => readFileSync(inRepository(path), 'utf8');
export const yamlOf = (path) => parse(textOf(path), { merge: true });
