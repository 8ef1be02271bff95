/** One question to one DNS server. dns-packet is only a codec: ids, matching and framing are done here. */
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { connect, isIP, isIPv6 } from 'node:net';
import dnsPacket, { type DecodedPacket, type Packet, type Question } from 'dns-packet';

const DNS_PORT = 53;
/** Fits every path without fragments, which are easy to forge (DNS Flag Day 2020). */
const UDP_BYTES = 1232;
const HEADER_BYTES = 12;
const RESPONSE_FLAG = 0x8000;
const [NOERROR, FORMERR, NXDOMAIN, NOTIMP] = [0, 1, 3, 4];

export interface DnsServer {
  readonly address: string;
  readonly port: number;
}

/** Takes `192.0.2.1`, `192.0.2.1:53`, `2001:db8::1` and `[2001:db8::1]:53`. */
export function toDnsServer(text: string): DnsServer {
  if (isIP(text)) return { address: text, port: DNS_PORT };
  const [, address = '', digits = DNS_PORT] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(text) ?? [];
  const port = Number(digits);
  if (!isIP(address) || port < 1 || port > 65535) throw new Error(`expected a DNS server's address:port, got ${text}`);
  return { address, port };
}

/** The server's reply, if that tells the records or that there are none. */
export async function askDns(server: DnsServer, question: Question, signal: AbortSignal): Promise<DecodedPacket> {
  const ask = async (edns: boolean) => {
    const query = toQuery(question, edns);
    return (await overUdp(server, query, signal)) ?? overTcp(server, query, signal);
  };
  let reply = await ask(true);
  // RFC 6891 §7: the way in which an old server says that it knows no EDNS.
  if (codeOf(reply) === FORMERR || codeOf(reply) === NOTIMP) reply = await ask(false);
  if (codeOf(reply) !== NOERROR && codeOf(reply) !== NXDOMAIN) throw new Error(`DNS answered code ${codeOf(reply)}`);
  // Taken for "no records", a referral would end the last good answer.
  const referral = !reply.flag_aa && !reply.flag_ra && reply.authorities?.some(({ type }) => type === 'NS');
  if (referral && !reply.answers?.length) throw new Error('the DNS server does not recurse');
  return reply;
}

function toQuery(question: Question, edns: boolean): Packet {
  const options = { extendedRcode: 0, ednsVersion: 0, flags: 0, flag_do: false, options: [] };
  return {
    type: 'query',
    id: randomInt(0x10000),
    flags: dnsPacket.RECURSION_DESIRED,
    questions: [question],
    additionals: edns ? [{ type: 'OPT', name: '.', udpPayloadSize: UDP_BYTES, ...options }] : [],
  };
}

/** Undefined if the reply was truncated. */
function overUdp(server: DnsServer, query: Packet, signal: AbortSignal): Promise<DecodedPacket | undefined> {
  signal.throwIfAborted();
  // A socket for each question has a port of its own to guess, and being connected it hears only the server.
  const socket = createSocket(isIPv6(server.address) ? 'udp6' : 'udp4');
  return new Promise<DecodedPacket | undefined>((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    socket.on('error', reject).on('message', (bytes) => {
      const flags = flagsOf(bytes, query);
      // Seen before decoding, since a truncated reply may end in the middle of a record.
      if (flags & dnsPacket.TRUNCATED_RESPONSE) return resolve(undefined);
      const reply = replyTo(query, bytes);
      if (reply) resolve(reply);
    });
    socket.once('connect', () => socket.send(dnsPacket.encode(query), (error) => error && reject(error)));
    socket.connect(server.port, server.address);
  }).finally(() => socket.close());
}

function overTcp(server: DnsServer, query: Packet, signal: AbortSignal): Promise<DecodedPacket> {
  signal.throwIfAborted();
  const socket = connect(server.port, server.address);
  return new Promise<DecodedPacket>((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    signal.addEventListener('abort', () => reject(signal.reason));
    socket.on('error', reject).on('close', () => reject(new Error('the DNS server closed the connection')));
    socket.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length < 2 || bytes.length < 2 + bytes.readUInt16BE(0)) return;
      const reply = replyTo(query, bytes.subarray(2, 2 + bytes.readUInt16BE(0)));
      if (reply && !reply.flag_tc) resolve(reply);
      else reject(new Error('the DNS server sent no whole reply to our question'));
    });
    socket.write(dnsPacket.streamEncode(query));
  }).finally(() => socket.destroy());
}

/** The flags of a response with the query's id, or 0 for anything else. */
function flagsOf(bytes: Buffer, query: Packet): number {
  if (bytes.length < HEADER_BYTES || bytes.readUInt16BE(0) !== query.id) return 0;
  return bytes.readUInt16BE(2) & RESPONSE_FLAG ? bytes.readUInt16BE(2) : 0;
}

/** Undefined for junk, and for a reply to something else (RFC 5452 §9.1). */
function replyTo(query: Packet, bytes: Buffer): DecodedPacket | undefined {
  if (!flagsOf(bytes, query)) return undefined;
  try {
    const reply = dnsPacket.decode(bytes);
    const [ours, theirs] = [query.questions?.[0], reply.questions?.[0]];
    // A server that could not read the question cannot repeat it.
    if (!theirs) return codeOf(reply) === NOERROR || codeOf(reply) === NXDOMAIN ? undefined : reply;
    const same = theirs.name.toLowerCase() === ours?.name && theirs.type === ours.type && theirs.class === 'IN';
    return same ? reply : undefined;
  } catch {
    return undefined;
  }
}

function codeOf(reply: DecodedPacket): number {
  return (reply.flags ?? 0) & 0xf;
}
