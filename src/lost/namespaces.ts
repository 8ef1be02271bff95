export const LOST = 'urn:ietf:params:xml:ns:lost1';
/** Service list boundaries (RFC 6197). */
export const SLB = 'urn:ietf:params:xml:ns:lost1:slb';
export const CIVIC = 'urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr';
export const GML = 'http://www.opengis.net/gml';
export const GEO_SHAPE = 'http://www.opengis.net/pidflo/1.0';
export const XML = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS = 'http://www.w3.org/2000/xmlns/';
export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

export const MEDIA_TYPE = 'application/lost+xml';

/** The unit of every length in RFC 5491. */
export const UOM_METRES = 'urn:ogc:def:uom:EPSG::9001';
