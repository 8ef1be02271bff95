/** The page's address holds what is asked and shown. A fragment is sent to no server, so no log gets a location. */

export type Fragment = Partial<Record<'service' | 'at' | 'radius' | 'upstream' | 'map' | 'outage', string>>;

export function readFragment(): Fragment {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** An empty value takes its key away. */
export function writeFragment(changes: Fragment): void {
  const pairs = Object.entries({ ...readFragment(), ...changes }).filter(([, value]) => value);
  const readable = String(new URLSearchParams(pairs)).replace(/%(?:2C|2F|3A|3D)/g, decodeURIComponent);
  history.replaceState(null, '', `#${readable}`);
}
