import { execFileSync, spawnSync } from 'node:child_process';
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { signMapping } from '../../src/sync/wire/signature.js';
import { certificate } from '../support/certificate.js';
import { folderWith } from '../support/folder.js';
import { SOS } from '../support/places.js';
import { has } from '../support/programs.js';
import { day, deletion, guide, mapping, standalone, TREE } from './guides.js';

function rsaCertificate() {
  const folder = folderWith();
  const files = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=tree.example'.split(' ');
  execFileSync('openssl', [...request, '-keyout', files.key, '-out', files.cert], { stdio: 'ignore' });
  return { key: readFileSync(files.key, 'utf8'), files };
}

const KEYS = [
  ['rsa', rsaCertificate],
  ['ecdsa', certificate],
];
const READER = { token: 'reader' };
const signed = (xml, { key }) => signMapping(standalone(xml), createPrivateKey(key));
const verifying = ({ files }) => guide({ peers: [TREE, READER], signers: { 'tree.example': files.cert } });
const mappingIn = (xml) => /<mapping[\s\S]*<\/mapping>/.exec(xml)[0];

function xmlsec(xml, ...args) {
  return spawnSync('xmlsec1', [...args, join(folderWith({ 'm.xml': xml }), 'm.xml')], { encoding: 'utf8' });
}

function signedByXmlsec(xml, { files }, method, digest = '2001/04/xmlenc#sha256') {
  const [w3, exclusive] = ['http://www.w3.org/', 'http://www.w3.org/2001/10/xml-exc-c14n#'];
  const template = `\n  <!-- signed -->\n  <ds:Signature xmlns:ds="${w3}2000/09/xmldsig#"><ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="${exclusive}"/><ds:SignatureMethod Algorithm="${w3}${method}"/>
    <ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="${w3}2000/09/xmldsig#enveloped-signature"/>
    <ds:Transform Algorithm="${exclusive}"/></ds:Transforms><ds:DigestMethod Algorithm="${w3}${digest}"/>
    <ds:DigestValue/></ds:Reference></ds:SignedInfo><ds:SignatureValue/></ds:Signature>\n</mapping>`;
  return mappingIn(
    xmlsec(standalone(xml).replace('</mapping>', template), '--sign', '--privkey-pem', files.key).stdout,
  );
}

describe.skipIf(!has('openssl'))('signatures', () => {
  test("a signing source's records and deletions need its signature", async () => {
    const key = certificate();
    const { push, route } = await verifying(key);
    const good = signed(mapping(1), key);
    expect((await push(good)).error).toBeUndefined();
    for (const bad of [
      mapping(1, { updated: day(2) }),
      deletion(1),
      signed(mapping(1, { updated: day(2) }), certificate()),
      good.replace('sip:1@', 'sip:9@'),
      good.replace(day(1), day(2)),
    ])
      expect(await push(bad)).toMatchObject({ error: 'forbidden', cause: expect.stringMatching(/plot-1.*signature/) });
    expect(await route(1)).toBe('sip:1@psap.example');
    await push(signed(deletion(1), key));
    expect(await route(1)).toBe('serviceNotImplemented');
  });

  test('what lies inside the signature, and so is not signed, is not used', async () => {
    const key = certificate();
    const { push, ask } = await verifying(key);
    const extra = '<Object><uri xmlns="urn:ietf:params:xml:ns:lost1">sip:other@psap.example</uri></Object></Signature>';
    await push(signed(mapping(1), key).replace('</Signature>', extra));
    const { answer } = await ask({ kind: 'Point', at: { lat: 10.5, lon: 1.5 } });
    expect(answer.mappings[0].uris).toEqual(['sip:1@psap.example']);
  });

  test('a record that inherits its namespaces still verifies after a guide that has no key, and its restart', async () => {
    const key = certificate();
    const relay = await guide({ peers: [TREE, READER] });
    await relay.push(signed(mapping(1), key).replace(/<mapping .*?source=/, '<mapping source='));
    const last = await verifying(key);
    await last.push(mappingIn(await (await relay.restart()).pull(READER)));
    expect(await last.route(1)).toBe('sip:1@psap.example');
  });

  describe.skipIf(!has('xmlsec1'))('with xmlsec1', () => {
    test.each(KEYS)('it verifies what we sign by %s, and not once that is changed', async (_, make) => {
      const { files } = make();
      const coverage = { service: SOS, civic: { country: 'AT' }, uri: 'sip:a@psap.example', name: 'Süd & <Ost>' };
      const xml = mappingIn(await (await guide({ sign: files }, { coverage })).pull());
      const verify = (text) => xmlsec(text, '--verify', '--pubkey-cert-pem', files.cert).status;
      expect(verify(xml)).toBe(0);
      expect(verify(xml.replace('sip:a', 'sip:b'))).not.toBe(0);
    });

    test.each(KEYS)('we verify what it signs by %s, and pass it on as it came', async (kind, make) => {
      const key = make();
      const { push, pull } = await verifying(key);
      const xml = signedByXmlsec(mapping(1), key, `2001/04/xmldsig-more#${kind}-sha256`);
      expect((await push(xml.replace('sip:1', 'sip:2'))).error).toBe('forbidden');
      expect((await push(xml)).error).toBeUndefined();
      expect(await pull(READER)).toContain(xml);
    });

    test.each([
      ['prefixes that differ in case', '<a:note xmlns:a="urn:example:a" xmlns:B="urn:example:b" B:by="me"/>'],
      [
        'namespaces of which one starts the other',
        '<a:note xmlns:a="urn:example:a" xmlns:b="urn:example:ab" a:z="1" b:a="2"/>',
      ],
    ])('we verify what it signs over %s', async (_, extension) => {
      const key = certificate();
      const { push } = await verifying(key);
      const noted = mapping(1).replace('</mapping>', `${extension}</mapping>`);
      const xml = signedByXmlsec(noted, key, '2001/04/xmldsig-more#ecdsa-sha256');
      expect((await push(xml.replace('sip:1', 'sip:2'))).error).toBe('forbidden');
      expect((await push(xml)).error).toBeUndefined();
    });

    test('SHA-1 is refused', async () => {
      const key = rsaCertificate();
      const { push } = await verifying(key);
      const weakDigest = signedByXmlsec(mapping(1), key, '2001/04/xmldsig-more#rsa-sha256', '2000/09/xmldsig#sha1');
      for (const xml of [weakDigest, signedByXmlsec(mapping(1), key, '2000/09/xmldsig#rsa-sha1')])
        expect((await push(xml)).error).toBe('forbidden');
    });
  });
});
