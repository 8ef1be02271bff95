/** A resolver in this process, on no port. */
import { assemble, type Dependencies } from '../assemble.js';
import type { Settings } from '../config/load.js';
import { errorAnswer, LostError } from '../lost/errors.js';
import type { Query } from '../lost/messages.js';
import { readQuery } from '../lost/reader.js';
import { write } from '../lost/writer.js';
import type { Resolution } from '../resolver/trace.js';

export async function localResolver(
  settings: Settings,
  dependencies?: Dependencies,
): Promise<{ resolve(query: Query | Uint8Array): Promise<Resolution>; close(): Promise<void> }> {
  const { resolver, close } = await assemble(settings, dependencies);
  return {
    async resolve(query) {
      let read: Query;
      try {
        // The resolver counts on the reader's checks, and on a location that never changes once it has seen it.
        read = readQuery(query instanceof Uint8Array ? query : write(query));
      } catch (error) {
        if (!(error instanceof LostError)) throw error;
        return { answer: errorAnswer(settings.config.name, error.kind, error.message), rule: 'refused', steps: [] };
      }
      return resolver.resolve(read);
    },
    close,
  };
}
