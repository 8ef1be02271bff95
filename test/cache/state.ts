import { vi } from 'vitest';
import { CacheState } from '../../src/cache/state.js';

/** The cache's private state, for the few tests that must set up or see what no query can. */
export function stateOf(cache) {
  const spy = vi.spyOn(CacheState.prototype, 'changes', 'get');
  void cache.changes;
  const [state] = spy.mock.contexts;
  spy.mockRestore();
  return state;
}
