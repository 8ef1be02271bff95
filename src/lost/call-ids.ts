/** NENA's call identifiers. They differ on every call and never change the answer. */
import type { Extension, Query } from './messages.js';

export function isCallId({ name, namespace }: Extension): boolean {
  if (name === 'emergencyCallIncidentId') return namespace === 'urn:emergency:xml:ns:lostExt:Ids';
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
