/** The keys of an entry that say how to read its files, for what a file does not tell by itself. */
import { z } from 'zod';
import { closedObject } from '../../input/objects.js';
import { expected } from '../../input/problems.js';
import { listOf, oneOf, scalar, textThat } from '../../input/values.js';
import { civicName } from '../records/address.js';
import { fieldName, IGNORE, spellingOf } from './columns/columns.js';
import { encodingOf } from './encodings.js';

const columnName = scalar(`a key of a record, a civic element, latitude, longitude or ${IGNORE}`, (text) => {
  const spelling = spellingOf(text);
  return ['latitude', 'longitude', IGNORE].includes(spelling) ? spelling : (fieldName(spelling) ?? civicName(text));
});

const columns = z
  .record(z.string(), columnName, { error: ({ input }) => expected('columns and their keys, as { City: A3 }', input) })
  .refine((names) => {
    const used = Object.values(names).filter((name) => name !== IGNORE);
    return new Set(used).size === used.length;
  }, 'gives two columns the same key')
  .transform((names) => new Map(Object.entries(names).map(([column, name]) => [spellingOf(column), name])));

const filled = (what: string) => textThat(what, (text) => text !== '');

const join = closedObject({
  file: filled('a path').describe('A CSV file or workbook.'),
  on: filled("a column's name").describe('The column that features and rows have in common.'),
});

export const FILE_OPTIONS = {
  layer: listOf(filled("a layer's name"), { filled: true })
    .optional()
    .describe('The layer or layers to read. Default: all that have places with a destination.'),
  join: join.optional().describe("A sheet whose columns are added to each feature's."),
  columns: columns
    .optional()
    .describe("The file's own names of columns, each with the key that it holds, or `ignore`."),
  dates: oneOf('day-first', 'month-first').optional().describe('How the file means a date such as 01/02/2026.'),
  encoding: scalar('an encoding such as windows-1250', encodingOf)
    .optional()
    .describe('The encoding of a file that is not in Unicode. Default: Windows-1252.'),
};
