import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isoTime } from '../../src/server/telemetry/iso-time.js';

test("the log's times are those of Date", () => {
  const times = fc.integer({ min: 0, max: Date.parse('2200-01-01T00:00:00Z') });
  const agrees = (time) => void expect(isoTime(time)).toBe(new Date(time).toISOString());
  for (const time of [0, 86_399_999, 86_400_000, 1_798_761_599_999.7]) agrees(time);
  fc.assert(fc.property(times, agrees), { seed: 8601, numRuns: 500 });
});
