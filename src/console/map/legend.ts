/** The legend: what is drawn, how much of it is in view, and what could not be drawn. */
import type { MapReply } from '../api-types.js';
import { byId, el, fill } from '../dom.js';
import { formatCount, withNoun } from '../labels.js';
import { AREA_KINDS, AREA_STYLES, type AreaKind, type AreaStyle, OUTAGE_STYLES, swatchOf } from './area-styles.js';

export interface LegendState {
  readonly service: string;
  readonly reply: MapReply | undefined;
  /** False for a guide, which asks nobody and so caches nothing. */
  readonly recursion: boolean;
  readonly countInView: (kind: AreaKind) => number;
}

export function writeLegend({ service, reply, recursion, countInView }: LegendState): void {
  const isOfCache = (kind: AreaKind): boolean => kind !== 'coverage' && kind !== 'point';
  const isListed = (kind: AreaKind): boolean =>
    kind === 'coverage' || (recursion && isOfCache(kind)) || countInView(kind) > 0;
  const lines = reply?.outage
    ? Object.values(OUTAGE_STYLES).map((style) => line(style))
    : AREA_KINDS.filter(isListed).map((kind) => line(AREA_STYLES[kind], reply && countInView(kind)));
  const notes = reply ? (reply.outage ? outageNotes(reply) : notesOn(reply, recursion)) : [];
  fill(byId('key-title'), `${reply?.outage ? 'In an outage' : 'In view'}: ${service.replace('urn:service:', '')}`);
  fill(byId('legend'), ...lines);
  fill(byId('map-notes'), ...notes.map((note) => note && el('p', '', note)));
}

function line(style: AreaStyle, count?: number): HTMLElement {
  const number = count !== undefined && el('span', 'hint', formatCount(count));
  const title = `${style.label}: ${style.meaning}`;
  return Object.assign(el('li', '', swatchOf(style), `${style.label} `, number), { title });
}

type Note = string | false | undefined;

function notesOn({ coverage, cache, points, elsewhere }: MapReply, recursion: boolean): Note[] {
  const hasRecords = coverage.areas.length + points.records.length > 0;
  const target = elsewhere && (elsewhere.servers ?? elsewhere.uris ?? []).join(', ');
  const asksUpstream = recursion && [elsewhere, ...coverage.areas].some((record) => record?.servers);
  return [
    target && `${hasRecords ? 'Other places go' : 'Every place here goes'} to ${target}.`,
    !target && !hasRecords && 'No record covers this view. Zoom out, or choose another service.',
    asksUpstream && cache.areas.length === 0 && 'Nothing is cached here. Click the map to ask.',
    coverage.unplaced > 0 && `Not drawn: ${withNoun(coverage.unplaced, 'record')} for an address. See Table.`,
    cache.unplaced > 0 && `Not drawn: ${withNoun(cache.unplaced, 'cached answer')} for an address or one question.`,
  ];
}

function outageNotes({ outage }: MapReply): Note[] {
  return [
    'Click a place to see what a caller there would get. Nothing is asked.',
    outage?.within === 0 && 'There are no nearby routes, since cache.lastResort.within is 0.',
  ];
}
