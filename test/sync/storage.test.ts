import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { certificate } from '../support/certificate.js';
import { cli } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { has } from '../support/programs.js';
import { day, deletion, eventually, guide, mapping, scriptedPeer, TREE } from './guides.js';

const stateOf = (folder) => join(folder, 'state/sync.state');

describe.skipIf(!has('openssl'))('storage', () => {
  test('version 1 is read: a mapping, coverage, a tombstone and a record of our own', async () => {
    const folder = folderWith();
    cpSync(join(import.meta.dirname, '../fixtures/sync-v1.state'), stateOf(folder));
    const coverage = { civic: { country: 'AT' }, uri: 'sip:own@psap.example', id: 'own' };
    const { route, push, pull } = await guide({}, { coverage, recursion: false }, { folder });
    await push(mapping(3));
    expect(await Promise.all([1, 2, 3].map((n) => route(n)))).toEqual([
      'sip:1@psap.example',
      'tree.example',
      'notFound',
    ]);
    expect(await pull()).toContain('lastUpdated="2020-01-05T00:00:00Z"');
  });

  test('a restart keeps records and tombstones', async () => {
    const first = await guide();
    await first.push([mapping(1), mapping(2), deletion(2)]);
    const { push, route } = await first.restart();
    await push(mapping(2));
    expect([await route(1), await route(2)]).toEqual(['sip:1@psap.example', 'notFound']);
  });

  test.each([
    ['the peer gets a new token', () => ({ peers: [{ ...TREE, token: 'new' }] }), true],
    ['the peer gets a new name', () => ({ peers: [{ ...TREE, name: 'new' }] }), true],
    ['the peer is removed', () => ({ peers: [{ ...TREE, name: 'other', token: 'other' }] }), false],
    ['the peer loses the source', () => ({ peers: [{ ...TREE, sources: [] }] }), false],
    ['the source must now sign', () => ({ signers: { 'tree.example': certificate().files.cert } }), false],
  ])("today's trust applies to what is stored: %s", async (_, sync, kept) => {
    const first = await guide();
    await first.push(mapping(1));
    expect(await (await first.restart(sync())).route(1)).toBe(kept ? 'sip:1@psap.example' : 'serviceNotImplemented');
  });

  test('the deletions of a peer that is then narrowed no longer bind the others', async () => {
    const other = { ...TREE, name: 'other', token: 'other' };
    const first = await guide({ peers: [TREE, other] });
    await first.push([mapping(1), deletion(1, { updated: day(9) })], other);
    const { push, route } = await first.restart({ peers: [TREE, { ...other, services: 'urn:service:counseling' }] });
    await push(mapping(1));
    expect(await route(1)).toBe('sip:1@psap.example');
  });

  test('nor does what was withdrawn by a peer that then loses the source', async () => {
    const peer = await scriptedPeer([mapping(1, { updated: day(9) })]);
    const other = { ...peer.entry, name: 'other', token: 'other' };
    const first = await guide({ interval: '100ms', peers: [TREE, other] }, peer.trusted);
    await eventually(() => first.route(1)).toBe('sip:1@psap.example');
    peer.mappings = [];
    await eventually(() => first.route(1)).toBe('serviceNotImplemented');
    const { push, route } = await first.restart({ peers: [TREE, { ...other, sources: [] }] });
    await push(mapping(1));
    expect(await route(1)).toBe('sip:1@psap.example');
  });

  test("no peer inherits a removed one's records along with its default name", async () => {
    const [removed, other] = [TREE.token, 'other'].map((token) => ({ token, sources: TREE.sources }));
    const first = await guide({ peers: [removed, other] });
    await first.push(mapping(1));
    expect(await (await first.restart({ peers: [other] })).route(1)).toBe('serviceNotImplemented');
  });

  test('a damaged line is dropped, and the others are kept', async () => {
    const first = await guide();
    await first.push([mapping(1), mapping(2)]);
    const file = stateOf(first.folder);
    writeFileSync(file, readFileSync(file, 'utf8').replace('sip:1@', 'sip:7@'));
    const { route, lines } = await first.restart();
    expect([await route(1), await route(2)]).toEqual(['notFound', 'sip:2@psap.example']);
    expect(lines).toContainEqual(expect.objectContaining({ problem: expect.stringContaining('line 2 is damaged') }));
    expect(existsSync(`${file}.unread`)).toBe(true);
  });

  test('a push that cannot be stored is not acknowledged, and changes nothing', async () => {
    const { push, route, folder } = await guide();
    const obstacle = `${stateOf(folder)}.draft`;
    mkdirSync(obstacle, { recursive: true });
    expect((await push(mapping(1))).error).toBe('internalError');
    expect(await route(1)).toBe('serviceNotImplemented');
    rmSync(obstacle, { recursive: true });
    expect((await push(mapping(1))).error).toBeUndefined();
  });

  test('check neither syncs nor writes', async () => {
    const peer = await scriptedPeer([mapping(1)]);
    const config = { name: 'guide.example', stateDir: 'state', sync: { peers: peer.entry }, ...peer.trusted };
    const folder = folderWith({ 'guide.yaml': JSON.stringify(config) });
    expect((await cli('check', '--config', join(folder, 'guide.yaml'))).code).toBe(0);
    expect([peer.headers, existsSync(join(folder, 'state'))]).toEqual([undefined, false]);
  });
});
