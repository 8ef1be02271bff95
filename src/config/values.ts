/** Schemas for the quantities and addresses of the configuration. */
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { parseDuration, scalar, textThat } from '../input/values.js';
import { isHttpUrl } from '../lost/names.js';

export interface HostAndPort {
  /** An IPv6 address is without its brackets. */
  readonly host: string;
  readonly port: number;
}

const MAX_PORT = 65_535;
const DNS_PORT = 53;
const SIZE_UNITS = ['', 'k', 'm', 'g'];

function between(value: number | undefined, least = 0, most = 0): number | undefined {
  return value !== undefined && value >= least && value <= most ? value : undefined;
}

/** In milliseconds. */
export function duration(least: string, most: string) {
  return scalar(`a duration from ${least} to ${most}, with its unit (ms, s, m, h or d)`, (text) =>
    between(parseDuration(text), parseDuration(least), parseDuration(most)),
  ).meta({ what: `a duration from ${least} to ${most}`, pattern: '0|[0-9.]+ ?(ms|s|m|h|d)' });
}

function parseSize(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/.exec(text.toLowerCase());
  return match ? Math.floor(Number(match[1]) * 1024 ** SIZE_UNITS.indexOf(match[2] ?? '')) : undefined;
}

/** In bytes. */
export function size(least: string, most: string) {
  return scalar(`a size from ${least} to ${most}`, (text) =>
    between(parseSize(text), parseSize(least), parseSize(most)),
  ).meta({ pattern: '[0-9.]+ ?([kmgKMG][iI]?)?[bB]?' });
}

/** Metres. A number without its unit could be either, so only 0 goes without. */
export function parseDistance(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?) ?(k?m)$/i.exec(text);
  if (match) return Number(match[1]) * (match[2].length === 2 ? 1000 : 1);
  return text === '0' ? 0 : undefined;
}

/** In metres. */
export function distanceUpTo(most: string) {
  return scalar(`a distance up to ${most}, with its unit (m or km)`, (text) =>
    between(parseDistance(text), 0, parseDistance(most)),
  ).meta({ what: `a distance up to ${most}`, pattern: '0|[0-9.]+ ?[kK]?[mM]' });
}

export function count(least: number, most: number) {
  return scalar(`a whole number from ${least} to ${most}`, (text) =>
    /^\d+$/.test(text) ? between(Number(text), least, most) : undefined,
  ).meta({ pattern: '[0-9]+' });
}

export const share = scalar('a number from 0 to 1', (text) =>
  /^[\d.]+(?:e-?\d+)?$/i.test(text) ? between(Number(text), 0, 1) : undefined,
);

export const flag = scalar('true or false', (text) => {
  if (/^(?:true|yes|on)$/i.test(text)) return true;
  return /^(?:false|no|off)$/i.test(text) ? false : undefined;
}).meta({ words: ['true', 'false', 'yes', 'no', 'on', 'off'] });

export const path = textThat('a path', (text) => text !== '');
export const url = textThat('an https or http URL', (text) => isHttpUrl(text) && !/\s/.test(text));

function parseEndpoint(text: string): HostAndPort | undefined {
  const match = /^(?:\[(.+)\]|([a-z0-9.-]+)):(\d+)$/i.exec(text);
  if (!match) return undefined;
  const [, bracketed, bare, port] = match;
  const known = bracketed ? isIP(bracketed) === 6 : isIP(bare) === 4 || /[a-z]/i.test(bare);
  return known && Number(port) <= MAX_PORT ? { host: bracketed ?? bare, port: Number(port) } : undefined;
}

export const endpoint = scalar('an address and a port, such as 127.0.0.1:8080 or "[::1]:8080"', parseEndpoint).meta({
  what: 'an address',
  pattern: '.+:[0-9]+',
});

export function isLoopback({ host }: HostAndPort): boolean {
  return ipaddr.isValid(host) ? ipaddr.process(host).range() === 'loopback' : host.toLowerCase() === 'localhost';
}

/** Gives `address:port`, with an IPv6 address in brackets. A name is refused, since it would take DNS to look it up. */
export const dnsServer = scalar('an IP address and perhaps a port, such as 192.0.2.53:53', (text) => {
  const server = isIP(text) ? { host: text, port: DNS_PORT } : parseEndpoint(text);
  if (!server || !isIP(server.host) || server.port === 0) return undefined;
  return `${isIP(server.host) === 6 ? `[${server.host}]` : server.host}:${server.port}`;
});

/** Gives CIDR notation. Node checks the address, since ipaddr.js would read `010.0.0.0` as octal. */
export const network = scalar('a network such as 10.0.0.0/8, or one IP address', (text) => {
  const version = isIP(text.split('/')[0]);
  const cidr = text.includes('/') ? text : `${text}/${version === 4 ? 32 : 128}`;
  return version !== 0 && ipaddr.isValidCIDR(cidr) ? cidr : undefined;
});
