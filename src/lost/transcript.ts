/** A query and its answer as they were on the wire. Transcripts are made only while somebody logs them. */
import type { Socket } from 'node:net';
import { detach } from '../runtime/strings.js';

/** Holds any real query, and an answer with a county's border. The rest of a longer message is left out. */
const TRANSCRIBED_BYTES = 256 * 1024;

export interface WireMessage {
  /** When it was sent or had arrived, in milliseconds since 1970. */
  readonly at: number;
  /** The message as text or as bytes. Empty if nothing came. */
  readonly xml: string | Uint8Array;
  /** Of the bytes, if their Content-Type names one. */
  readonly charset?: string;
  /** It is missing, or could not be read as LoST. */
  readonly malformed: boolean;
}

export interface Transcript {
  /** `server`: the peer asked us. `client`: we asked the peer. */
  readonly role: 'server' | 'client';
  /** Address and port. Undefined if no connection was made. */
  readonly peer: string | undefined;
  readonly callId?: string;
  readonly incidentTrackingId?: string;
  readonly query: WireMessage;
  readonly answer: WireMessage;
}

export type OnTranscript = (transcript: Transcript) => void;

/** A message that we wrote, as one text or in chunks. */
export function sentMessage(at: number, xml: string | readonly Uint8Array[]): WireMessage {
  if (typeof xml !== 'string') {
    const copy = new WireCopy();
    for (const chunk of xml) copy.add(chunk);
    return copy.toMessage(at, false);
  }
  return { at, xml: xml.length > TRANSCRIBED_BYTES ? detach(xml.slice(0, TRANSCRIBED_BYTES)) : xml, malformed: false };
}

/** Gathers the start of a message that arrives in chunks. */
export class WireCopy {
  charset: string | undefined;
  readonly #chunks: Uint8Array[] = [];
  #room = TRANSCRIBED_BYTES;

  add(chunk: Uint8Array): void {
    if (this.#room === 0) return;
    // A chunk may be a view of a far larger buffer, which a copy neither keeps alive nor takes to another thread.
    const copy = new Uint8Array(chunk.subarray(0, this.#room));
    this.#chunks.push(copy);
    this.#room -= copy.length;
  }

  toMessage(at: number, malformed: boolean): WireMessage {
    const xml = this.#chunks.length === 1 ? this.#chunks[0] : new Uint8Array(Buffer.concat(this.#chunks));
    return { at, xml, charset: this.charset, malformed };
  }
}

/** Such as `192.0.2.1:443` or `[2001:db8::1]:443`. */
export function peerOf({ remoteAddress, remotePort }: Socket): string | undefined {
  const address = remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '');
  return address && `${address.includes(':') ? `[${address}]` : address}:${remotePort}`;
}
