/** The keys of a record, the same in the configuration and in every format of file. */
import type { z } from 'zod';
import { closedObject } from '../../input/objects.js';
import {
  A_SERVER_NAME,
  date,
  listOf,
  nameThat,
  oneOf,
  parseDuration,
  scalar,
  serverName,
  serviceUrn,
  words,
} from '../../input/values.js';
import { isServerName, isServiceNumber, isUri } from '../../lost/names.js';
import { civic } from './address.js';

/** A URI may hold a comma or a semicolon, so these separate URIs only before a space or the next scheme. */
const BETWEEN_URIS = /[,;]?\s+|[,;](?=(?:sips?|tel|xmpp|https?):)/i;

/** `psap.example:5060` is a URI by the grammar, but its scheme was left out. */
const HOST_AND_PORT = /^[^:]*\.[^:]*:\d/;

const BETWEEN_SERVERS = /[\s,;]+/;

const A_URI = 'a URI such as sip:psap@example.com';
const isWholeUri = (text: string) => isUri(text) && !HOST_AND_PORT.test(text);

export const uri = nameThat(A_URI, isWholeUri);
const number = nameThat('a number of digits, * and #, such as 112', isServiceNumber);
const ttl = scalar('a duration such as 90s, 10m or 1h, or a number of seconds', (text) =>
  parseDuration(/^\d+$/.test(text) ? `${text}s` : text),
);

export const FIELDS = {
  service: serviceUrn.optional().describe('The service, with those under it. Default: every service.'),
  civic: civic.optional().describe('The region, as the elements of RFC 5139 that an address must have.'),
  server: listOf(serverName, { separator: BETWEEN_SERVERS, filled: true })
    .optional()
    .describe('The LoST server to ask, or equal ones in the order in which to try them.'),
  cache: oneOf('area', 'confirmed', 'exact')
    .optional()
    .describe(
      "How far the server's boundaries are trusted: wholly, where it has confirmed them, or not. Default: `area`.",
    ),
  uri: listOf(uri, { separator: BETWEEN_URIS, filled: true })
    .optional()
    .describe('The URI or URIs of a mapping that the resolver gives itself.'),
  name: words.optional().describe("The mapping's displayName. Default: its first URI."),
  number: number.optional().describe("The mapping's serviceNumber, the digits that people dial."),
  id: words.optional().describe("The mapping's sourceId. Default: a hash of the record."),
  updated: date.optional().describe("The mapping's lastUpdated. Default: when its file was last changed."),
  ttl: ttl.optional().describe('How long clients may keep the mapping. Default: 1h.'),
  effective: date.optional().describe('When the record starts to count.'),
  expire: date.optional().describe('When the record stops counting.'),
};

/** A column's name in braces, which an entry's file fills in for each row. After `$`, it names a variable. */
export const BRACES = /(?<!\$)\{([^{}]+)\}/g;

/** A list whose items may have braces. Those are checked once they are filled in. */
function templates(what: string, test: (text: string) => boolean, between: RegExp) {
  const item = nameThat(what, (text) => text.search(BRACES) >= 0 || test(text));
  const outsideBraces = new RegExp(`(?:${between.source})(?![^{}]*\\})`, between.flags);
  return listOf(item, { separator: outsideBraces, filled: true }).optional();
}

/** The keys of a record as an entry of the configuration has them. */
export const ENTRY_FIELDS = {
  ...FIELDS,
  server: templates(A_SERVER_NAME, isServerName, BETWEEN_SERVERS).describe(FIELDS.server.description ?? ''),
  uri: templates(A_URI, isWholeUri, BETWEEN_URIS).describe(FIELDS.uri.description ?? ''),
};

export const fieldsSchema = closedObject(FIELDS);

export type Fields = z.output<typeof fieldsSchema>;
export type FieldName = keyof Fields;

/** The keys that mean something to one kind of record only. */
export const ONLY_FOR = {
  server: ['cache'],
  uri: ['name', 'number', 'id', 'updated', 'ttl'],
} as const satisfies Record<string, readonly FieldName[]>;
