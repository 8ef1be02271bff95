import { withProgress } from '../../progress.js';

/** The resolver of `query --config`, in this process. Its code is loaded only now, since `--server` needs none of it. */
export async function resolverOf(file: string) {
  const { loadSettings } = await import('../../../config/load.js');
  const { localResolver } = await import('../../../client/local-resolver.js');
  const settings = await withProgress((onProgress) => loadSettings(file, { onProgress }));
  // The resolver of this configuration may be running. Its snapshot and its fleet's cache are not ours to touch.
  const config = { ...settings.config, stateDir: undefined, cache: { ...settings.config.cache, redis: undefined } };
  return { ...(await localResolver({ ...settings, config })), settings };
}
