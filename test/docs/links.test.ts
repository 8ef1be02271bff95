import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { filesLike, inRepository, textOf } from '../deploy/repository.js';

const proseOf = (page) => textOf(page).replace(/^ *```.*?^ *```/gms, '');

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) => [...proseOf(page).matchAll(/\]\(([^)\s]+)\)/g)].map(([, link]) => link);

function resolves(link, page) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(inRepository(target)) && (!anchor || anchorsOf(target).includes(anchor));
}

test.each(filesLike('*.md', 'docs/**/*.md'))('every relative link in %s leads to a file and its heading', (page) => {
  const relative = linksOf(page).filter((link) => !/^[a-z]+:/.test(link));
  expect(relative.filter((link) => !resolves(link, page))).toEqual([]);
});

test('the README links to every page', () => {
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(filesLike('docs/*.md')));
});
