/** Service URNs (RFC 5031). They compare without case and are forwarded as written. */

/** Wider than RFC 5031's grammar, since NENA's families have more colons, capitals and underscores. */
const SERVICE_URN = /^urn:[a-z0-9][a-z0-9-]*(?::[\w-]+(?:\.[\w-]+)*)+$/i;
const MAX_LENGTH = 255;

/** The families of services by which people call for help, in lower case. */
export const EMERGENCY_SERVICES: readonly string[] = [
  'urn:service:sos',
  'urn:service:test.sos',
  'urn:service:counseling',
  'urn:emergency:service',
  'urn:nena:service',
];

export function isServiceUrn(text: string): boolean {
  return text.length <= MAX_LENGTH && SERVICE_URN.test(text);
}

export function sameService(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}

/** Whether `service` is `parent` or lies under it, label by label. Both are in lower case. */
export function isUnder(service: string, parent: string): boolean {
  if (service.length <= parent.length) return service === parent;
  const next = service[parent.length];
  return (next === '.' || next === ':') && service.startsWith(parent);
}

/** The service one label below `parent` on the way to `service`; with no parent, its top-level service. */
export function childToward(service: string, parent?: string): string | undefined {
  if (
    parent !== undefined &&
    !(service.length > parent.length && isUnder(service.toLowerCase(), parent.toLowerCase()))
  ) {
    return undefined;
  }
  const end = service.indexOf('.', parent === undefined ? 0 : parent.length + 1);
  return end < 0 ? service : service.slice(0, end);
}

/** The sub-services of `urn:service:sos` that RFC 5031 registers. */
const REGISTERED_SOS =
  /^urn:service:sos\.(?:ambulance|animal-control|fire|gas|marine|mountain|physician|poison|police)$/;

/** `service` is in lower case. */
export function isRegisteredSos(service: string): boolean {
  return REGISTERED_SOS.test(service);
}
