/** NENA's LostQueryLogEvent and LostResponseLogEvent. docs/ng911.md lists their fields. */
import { randomUUID } from 'node:crypto';
import type { Transcript, WireMessage } from '../lost/transcript.js';
import { decodeLeniently } from '../lost/xml/decoder.js';
import type { JwsSigner } from './jws.js';

/** The logging service's code for an unspecified error, which also stands for a malformed or missing answer. */
const UNSPECIFIED_ERROR = '454';
/** The objects, the ids and the signature of one event. */
const OVERHEAD_BYTES = 1500;

/** Who logs. */
export interface Identity {
  readonly elementId: string;
  readonly agencyId: string;
}

export interface LogEvent {
  /** The memory that it takes while it waits. */
  readonly bytes: number;
  /** The body of its POST. */
  body(): string;
}

type Fields = Record<string, string | undefined>;

/** The memory that one of a transcript's two messages takes as an event. */
export function eventBytes({ callId = '', incidentTrackingId = '' }: Transcript, { xml }: WireMessage): number {
  return xml.length + callId.length + incidentTrackingId.length + OVERHEAD_BYTES;
}

/** The query's event and the answer's. Each is encoded only when it is sent, and signed once for all services. */
export function eventsOf(transcript: Transcript, identity: Identity, signer: JwsSigner): LogEvent[] {
  const { role, peer, callId, incidentTrackingId, query, answer } = transcript;
  const id = `urn:emergency:uid:responseid:${randomUUID().replaceAll('-', '')}:${identity.elementId}`;
  const eventOf = (message: WireMessage, fieldsOf: (xml: string) => Fields): LogEvent => {
    let signature: string | undefined;
    return {
      bytes: eventBytes(transcript, message),
      body() {
        const fields: Fields = {
          ...fieldsOf(typeof message.xml === 'string' ? message.xml : decodeLeniently(message.xml, message.charset)),
          timestamp: new Date(message.at).toISOString().replace('Z', '+00:00'),
          ...identity,
          callId,
          incidentId: incidentTrackingId,
          ipAddressPort: peer,
        };
        const payload = Buffer.from(JSON.stringify(fields)).toString('base64url');
        signature ??= signer.sign(payload);
        return JSON.stringify({ protected: signer.header, payload, signature });
      },
    };
  };
  return [
    eventOf(query, (xml) => ({
      logEventType: 'LostQueryLogEvent',
      direction: role === 'server' ? 'incoming' : 'outgoing',
      queryId: id,
      queryAdapter: xml,
      malformedQuery: query.malformed ? xml : undefined,
    })),
    eventOf(answer, (xml) => ({
      logEventType: 'LostResponseLogEvent',
      direction: role === 'server' ? 'outgoing' : 'incoming',
      responseId: id,
      responseAdapter: xml,
      responseStatus: answer.malformed ? UNSPECIFIED_ERROR : undefined,
      malformedResponse: answer.malformed && xml !== '' ? xml : undefined,
    })),
  ];
}
