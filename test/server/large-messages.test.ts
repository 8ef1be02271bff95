import { expect, test } from 'vitest';
import { Region } from '../../src/location/region/region.js';
import { write } from '../../src/lost/writer.js';
import { LargeAnswers } from '../../src/server/lost/large-answers.js';
import { island } from '../coverage/records.js';
import { maps } from '../support/forest.js';
import { service } from '../support/http.js';
import { address, findService, point, polygon } from '../support/places.js';
import { SHERIFF } from '../support/valley.js';

test('an answer that is written in slices is the same as one written at once, for each of several clients', async () => {
  const parts = [polygon(island(48, 16, 1, 5000), island(48, 16, 0.1, 300)), address({ country: 'AT', A1: 'Kärnten' })];
  const answer = maps(parts, SHERIFF)({ query: findService(point(48, 16)), server: 'tree.example', clock: Date });
  answer.mappings.push({ ...answer.mappings[0], boundary: new Region([polygon(island(0, 0, 1, 10))]) });
  const large = new LargeAnswers();
  const written = await Promise.all([large.write(answer), large.write(answer)]);
  expect(written.map((buffers) => Buffer.concat(buffers).toString() === write(answer))).toEqual([true, true]);
  expect(large.writingBytes).toBe(0);
});

test('a call from a polygon of over 10,000 points is routed by its centre, and a search in it is refused', async () => {
  const resolver = await service();
  const huge = polygon(island(10.5, 20.5, 0.2, 10_001));
  expect((await resolver.ask(huge)).uri).toBe(SHERIFF);
  const extensions = [{ xml: '<region xmlns="urn:ietf:params:xml:ns:lost-ext">false</region>' }];
  const { error, text } = await resolver.ask(huge, { service: 'urn:service:food', extensions });
  expect([error, text]).toEqual(['badRequest', expect.stringContaining('10,000 points')]);
});
