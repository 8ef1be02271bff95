import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { address, geoJson, rectangle, SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { day, deletion, eventually, guide, inPlot, mapping, scriptedPeer, TREE, until } from './guides.js';

const READER = { token: 'reader' };
const town = (name, more) => ({ service: SOS, civic: { country: 'AT', A3: name }, id: name, ...more });
const datesIn = (xml) => [...xml.matchAll(/lastUpdated="([^"]+)"/g)].map(([, date]) => Date.parse(date));

describe.skipIf(!has('openssl'))('records', () => {
  test('a learned mapping is answered in the name of its source, and the log names the peer', async () => {
    const { push, ask, lines, peers, admin } = await guide();
    await push(mapping(1));
    const { answer } = await ask(inPlot(1));
    expect(answer.mappings[0]).toMatchObject({ source: 'tree.example', sourceId: 'plot-1', lastUpdated: day(1) });
    expect(lines.find(({ msg }) => msg === 'query').record).toBe('peer tree: mapping "plot-1" of "tree.example"');
    expect(await peers()).toEqual([
      { name: 'tree', lastSuccess: expect.stringMatching(/Z$/), records: 1, refusals: 0 },
    ]);
    expect(await admin('/metrics')).toContain('lost_sync_records{peer="tree"} 1');
  });

  test('a mapping with an empty uri hands its region to its source', async () => {
    const { push, route } = await guide();
    await push(mapping(1, { uri: '' }));
    expect(await route(1, { recursive: false })).toBe('tree.example');
  });

  test('the newer version wins, and a tombstone keeps a late copy out', async () => {
    const { push, route } = await guide();
    await push([mapping(1, { uri: 'sip:new@psap.example', updated: day(2) }), mapping(2)]);
    await push([mapping(1), deletion(2)]);
    await push(mapping(2));
    expect([await route(1), await route(2)]).toEqual(['sip:new@psap.example', 'notFound']);
    await push(mapping(2, { updated: day(3) }));
    expect(await route(2)).toBe('sip:2@psap.example');
  });

  test('a deletion of what we never had gets notDeleted, and does not stop the rest', async () => {
    const { push, route } = await guide();
    const reply = await push([deletion(2), mapping(1)]);
    expect(reply).toMatchObject({ error: 'sync:notDeleted', text: expect.stringContaining('sourceId="plot-2"') });
    await push(mapping(2));
    expect([await route(1), await route(2)]).toEqual(['sip:1@psap.example', 'notFound']);
  });

  test('of equal rank our own file wins, and a reload keeps what was learned', async () => {
    const own = geoJson([{ service: SOS, uri: 'sip:own@psap.example' }, rectangle(10, 1, 11, 2)]);
    const { push, route, reload } = await guide({}, {}, { folder: folderWith({ 'own.geojson': own }) });
    await push([mapping(1), mapping(2)]);
    expect(await reload({ coverage: { file: 'own.geojson' } })).toMatchObject({ ok: true, needsRestart: [] });
    expect([await route(1), await route(2)]).toEqual(['sip:own@psap.example', 'sip:2@psap.example']);
  });

  test('a pull gets what its fingerprints lack, and never what its sender sent', async () => {
    const { push, pull } = await guide({ peers: [TREE, READER] });
    await push([mapping(1), mapping(2, { updated: day(2) })]);
    const prints = [1, 2].map(
      (n) => `<s:mapping-fingerprint source="TREE.example" sourceId="plot-${n}" lastUpdated="${day(1)}"/>`,
    );
    expect((await pull(READER, '<s:exists>', ...prints, '</s:exists>')).match(/plot-\d/g)).toEqual(['plot-2']);
    expect(await pull()).not.toContain('<mapping');
  });

  test('changed content gets a later date even if its file says otherwise, and a restart changes none', async () => {
    const record = (uri) => town('Aach', { uri, updated: day(5), expire: '2999-01-01' });
    const first = await guide({}, { coverage: [record('sip:old@psap.example')] });
    const published = await first.pull();
    expect(published).toContain(`expires="2999-01-01T00:00:00Z" `);
    // Not the file's date, which after a lost state could be earlier than what peers hold.
    expect(datesIn(published)[0]).toBeGreaterThan(Date.parse(day(5)));
    const second = await first.restart();
    expect(await second.pull()).toBe(published);
    await second.reload({ coverage: [record('sip:new@psap.example')] });
    expect(datesIn(await second.pull())[0]).toBeGreaterThan(datesIn(published)[0]);
  });

  test('a default route and a record that has yet to start are not published', async () => {
    const coverage = [{ server: 'root.example' }, town('Aach', { uri: 'sip:a@psap.example', effective: '2999-01-01' })];
    expect(await (await guide({}, { coverage })).pull()).not.toContain('<mapping');
  });

  test('equal servers, the order of ties, ttl and shared ids survive the trip', async () => {
    const servers = ['z.example', 'a.example'];
    const coverage = [
      { service: SOS, civic: { country: 'AT' }, server: servers, cache: 'exact' },
      town('Aach', { uri: 'sip:first@psap.example', id: 'z', ttl: '10s' }),
      town('Aach', { uri: 'sip:second@psap.example', id: 'a' }),
      town('Bach', { uri: 'sip:bach@psap.example', id: 'a' }),
      { service: SOS, civic: { country: 'AT', PC: '1010' }, uri: 'sip:post@psap.example', id: '0' },
    ];
    const origin = await guide({ peers: [{ token: TREE.token }] }, { name: 'tree.example', coverage });
    const entry = { ...TREE, url: origin.url, sources: ['tree.example', ...servers] };
    const { ask, peers } = await guide({ peers: [entry] }, { upstream: { tls: { ca: origin.tls.files.cert } } });
    await eventually(async () => (await peers())[0].records).toBe(6);

    const from = (A3, more) => ask(address({ country: 'AT', A3 }), { recursive: false, ...more });
    const { uri, answer } = await from('Aach');
    expect(uri).toBe('sip:first@psap.example');
    expect(Date.parse(answer.mappings[0].expires)).toBeLessThanOrEqual(Date.now() + 10_000);
    expect((await from('Bach')).uri).toBe('sip:bach@psap.example');
    expect((await ask(address({ country: 'AT', A3: 'Bach', PC: '1010' }))).uri).toBe('sip:bach@psap.example');
    expect((await from('Dach')).answer.target).toBe('z.example');
    expect((await from('Dach', { path: [{ source: 'z.example' }] })).answer.target).toBe('a.example');
  });
});

describe.skipIf(!has('openssl'))('calling a peer', () => {
  const before = (peer, more) => guide({ interval: '100ms', peers: [peer.entry] }, { ...peer.trusted, ...more });

  test('pulls name what we have; a full one withdraws what the peer lacks, until it has it again', async () => {
    const peer = await scriptedPeer([mapping(1), mapping(2)]);
    const { route } = await before(peer);
    await until(() => expect(peer.pulls[1]).toContain('sourceId="plot-2"'));
    expect(peer.headers).toMatchObject({ authorization: `Bearer ${TREE.token}`, 'cache-control': 'no-cache' });
    peer.mappings = [mapping(1)];
    await eventually(() => route(2)).toBe('notFound');
    peer.mappings = [mapping(1), mapping(2)];
    await eventually(() => route(2)).toBe('sip:2@psap.example');
    expect(peer.pushes).toEqual([]);
  });

  test('what a peer may not speak for is left out of its answer, and a bad record voids the answer', async () => {
    const peer = await scriptedPeer([mapping(1), mapping(2, { source: 'other.example' })]);
    const { route, peers } = await before(peer);
    await eventually(() => route(1)).toBe('sip:1@psap.example');
    peer.mappings = [mapping(3), mapping(4, { uri: 'no uri' })];
    await eventually(async () => (await peers())[0].lastError).toMatch(/plot-4/);
    expect([await route(1), await route(2), await route(3)]).toEqual(['sip:1@psap.example', 'notFound', 'notFound']);
  });

  test('an answer whose mappings are wrapped or misspelt withdraws nothing', async () => {
    const peer = await scriptedPeer([mapping(1)]);
    const { route, peers } = await before(peer);
    await eventually(() => route(1)).toBe('sip:1@psap.example');
    peer.mappings = [`<s:mappings>${mapping(1)}</s:mappings>`];
    await eventually(async () => (await peers())[0].lastError).toMatch(/"mappings"/);
    expect(await route(1)).toBe('sip:1@psap.example');
  });

  test('a peer that does not take our fingerprints is pulled in full', async () => {
    const peer = await scriptedPeer([mapping(1)]);
    peer.refuses = (body) => body.includes('fingerprint');
    const { route } = await before(peer);
    await eventually(() => route(1)).toBe('sip:1@psap.example');
    peer.mappings = [mapping(2)];
    await eventually(() => route(2)).toBe('sip:2@psap.example');
  });

  test('a peer that never pulls gets a sign of life, and now and then all that it may have lost', async () => {
    const peer = await scriptedPeer();
    const coverage = ['Aach', 'Bach'].map((name) => town(name, { uri: 'sip:town@psap.example' }));
    await guide({ interval: '100ms', peers: [{ ...peer.entry, sources: [] }] }, { ...peer.trusted, coverage });
    await eventually(() => peer.pushes.map((body) => datesIn(body).length).join('')).toMatch(/21+2/);
  });

  test('a server that we do not trust gets no token', async () => {
    const peer = await scriptedPeer([mapping(1)]);
    const { peers } = await guide({ peers: [peer.entry] });
    await eventually(async () => (await peers())[0].lastError).toMatch(/TLS failed/);
    expect(peer.headers).toBeUndefined();
  });

  test('an expired record routes only while its peer cannot be reached, and only where nothing else does', async () => {
    const expires = new Date(Date.now() - 60_000).toISOString();
    const live = mapping(2, { uri: 'sip:live@psap.example' }).replace('plot-2', 'second');
    const peer = await scriptedPeer([mapping(1, { expires }), mapping(2, { expires }), live]);
    const { route, ask } = await before(peer, { fallback: { uri: 'sip:relay@carrier.example' } });
    await eventually(() => route(2)).toBe('sip:live@psap.example');
    expect(await route(1)).toBe('sip:relay@carrier.example');

    peer.isDown = true;
    await eventually(() => route(1)).toBe('sip:1@psap.example');
    expect((await ask(inPlot(1))).answer.mappings[0].expires).toBe('NO-CACHE');
    expect(await route(2)).toBe('sip:live@psap.example');
    peer.isDown = false;
    await eventually(() => route(1)).toBe('sip:relay@carrier.example');
  });

  test('a push is tried again, and a record that the peer refuses does not hold up the others', async () => {
    const peer = await scriptedPeer();
    const taken = new Set();
    const accept = peer.onPush;
    peer.isDown = true;
    peer.onPush = (body) => {
      if (body.includes('Bach')) return '<errors xmlns="urn:ietf:params:xml:ns:lost1"><badRequest/></errors>';
      for (const [, id] of body.matchAll(/sourceId="(\w+)"/g)) taken.add(id);
      return accept();
    };
    const coverage = ['Aach', 'Bach', 'Dach'].map((name) => town(name, { uri: 'sip:town@psap.example' }));
    const { peers } = await before(peer, { coverage });
    await eventually(async () => (await peers())[0].lastError).toMatch(/closed/);
    peer.isDown = false;
    await eventually(() => [...taken].sort()).toEqual(['Aach', 'Dach']);
  });

  test('a guide names the records that it refuses, and gets the rest by push', async () => {
    const receiver = await guide();
    const coverage = [town('Aach', { uri: 'sip:a@psap.example' }), { civic: { country: 'CH' }, server: 'b.example' }];
    const trusted = { upstream: { tls: { ca: receiver.tls.files.cert } } };
    await guide({ peers: [{ url: receiver.url, token: TREE.token }] }, { name: 'tree.example', coverage, ...trusted });
    await eventually(receiver.peers).toMatchObject([{ records: 1, refusals: 1 }]);
  });
});
