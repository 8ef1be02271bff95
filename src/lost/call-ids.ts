/** NENA's call identifiers. They differ on every call and never change the answer. */
import { type Extension, isValidation, type LocatedQuery, type Query } from './messages.js';
import { escapeXml } from './xml/text.js';

const CALL_IDS = 'urn:emergency:xml:ns:lostExt:Ids';

export function isCallId({ name, namespace }: Extension): boolean {
  if (name === 'emergencyCallIncidentId') return namespace === CALL_IDS;
  return name === 'nenaCallIncidentId' && /^urn:(?:nena|emergency):/.test(namespace);
}

export function withoutCallIds(extensions: readonly Extension[] | undefined): Extension[] | undefined {
  const others = extensions?.filter((extension) => !isCallId(extension));
  return others?.length ? others : undefined;
}

export function callIdsOf(query: Query): { callId?: string; incidentTrackingId?: string } {
  const { callId, incidentTrackingId } = query.extensions?.find(isCallId)?.attributes ?? {};
  return { callId, incidentTrackingId };
}

/** Whether it wants the verdict and no route. A validation with a call's identifier is a live call. */
export function isValidator(query: LocatedQuery): boolean {
  return isValidation(query) && callIdsOf(query).callId === undefined;
}

export function callIdElement(callId: string, incidentTrackingId: string): Extension {
  const name = 'emergencyCallIncidentId';
  const written = `callId="${escapeXml(callId)}" incidentTrackingId="${escapeXml(incidentTrackingId)}"`;
  const xml = `<${name} xmlns="${CALL_IDS}" ${written}/>`;
  return { namespace: CALL_IDS, name, attributes: { callId, incidentTrackingId }, text: '', xml };
}
