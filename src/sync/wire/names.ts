export const SYNC = 'urn:ietf:params:xml:ns:lostsync1';
export const XMLDSIG = 'http://www.w3.org/2000/09/xmldsig#';
/** The namespace of <hints>, our extension for the keys of a record that a <mapping> has no place for. */
export const HINTS = 'urn:uuid:6f1d3c52-8a47-4be0-9d35-2c7e1b94a0f8';

export const SYNC_MEDIA_TYPE = 'application/lostsync+xml';
