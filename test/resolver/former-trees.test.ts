import { expect, test } from 'vitest';
import { FormerTrees } from '../../src/resolver/former-trees.js';

/** A name is its servers, with commas between them. */
const tree = (name) => ({ kind: 'server', tree: name, servers: name.split(',') });

function edited(...tables) {
  const former = new FormerTrees();
  const edit = (before, after) => former.noteEdit(before.map(tree), after.map(tree));
  for (let i = 1; i < tables.length; i++) edit(tables[i - 1], tables[i]);
  const namesBefore = (name) => former.listsBefore([tree(name)]).map((list) => list.map((one) => one.tree).join(' '));
  return { former, edit, namesBefore };
}

test('two trees that share a stand-by server are not former names of each other', () => {
  const both = ['town,standby', 'state,standby'];
  expect(edited(both, [...both, 'other']).namesBefore('town,standby')).toEqual([]);
});

test('the last three names are kept, the newest first', () => {
  expect(edited(['a'], ['a,b'], ['a,c'], ['a,d'], ['a,e']).namesBefore('a,e')).toEqual(['a,d', 'a,c', 'a,b']);
});

test('lists of several trees and an unrelated edit do not push a name out', () => {
  const { former, edit, namesBefore } = edited(['a'], ['a,b']);
  for (const next of 'wxyz') former.noteUse([tree('a,b'), tree(next)]);
  edit(['a,b'], ['a,b', 'other']);
  expect(namesBefore('a,b')).toContain('a');
});
