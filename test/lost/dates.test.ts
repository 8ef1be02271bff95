import { expect, test } from 'vitest';
import { mendDate, parseDate } from '../../src/lost/dates.js';

const twoDigits = (number) => String(number).padStart(2, '0');

test.each([2031, 2032, 2100])('exactly the days that %i has are dates', (year) => {
  for (let month = 0; month <= 13; month++) {
    for (let day = 0; day <= 32; day++) {
      const text = `${year}-${twoDigits(month)}-${twoDigits(day)}T23:59:59Z`;
      const time = Date.UTC(year, month - 1, day, 23, 59, 59);
      const exists = new Date(time).getUTCMonth() + 1 === month;
      expect([parseDate(text), mendDate(text)], text).toEqual(exists ? [time, text] : [undefined, undefined]);
    }
  }
});
