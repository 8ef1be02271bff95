/** V8 copies a shorter substring anyway. */
const SHORTEST_VIEW = 13;

/**
 * A copy that shares no memory with `text`. V8 makes a substring a view of its parent, so a short name from a parser
 * would otherwise keep the whole document alive for as long as it is cached.
 */
export function detach(text: string): string {
  return text.length < SHORTEST_VIEW ? text : Buffer.from(text).toString();
}
