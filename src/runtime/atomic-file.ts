import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Small enough to be produced in a few milliseconds. Queries are served while a batch is written. */
const BATCH_CHARACTERS = 64 * 1024;

/**
 * Leaves the old file or the whole new file, even after a power cut. An empty piece yields to the event loop, so that
 * waiting queries are served.
 */
export async function writeAtomically(file: string, pieces: Iterable<string>): Promise<void> {
  const draft = `${file}.draft`;
  await mkdir(dirname(file), { recursive: true });
  const handle = await open(draft, 'w', 0o600);
  try {
    let batch = '';
    for (const piece of pieces) {
      if (piece === '') await nextTurn();
      batch += piece;
      if (batch.length < BATCH_CHARACTERS) continue;
      await handle.writeFile(batch);
      batch = '';
    }
    await handle.writeFile(batch);
    await handle.sync();
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  } finally {
    await handle.close();
  }
  await rename(draft, file);
  await syncFolder(dirname(file));
}

async function syncFolder(folder: string): Promise<void> {
  // Windows cannot sync a folder.
  if (process.platform === 'win32') return;
  const handle = await open(folder);
  await handle.sync().finally(() => handle.close());
}
