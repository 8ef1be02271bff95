import type { Settings } from '../../config/load.js';

/** The limit for configured names, and again for discovered names. A national forest has a few dozen servers. */
const MAX_NAMES = 200;

/** Servers' names as label values. Redirects can name any server, so there is a limit, and the rest are `other`. */
export class ServerLabels {
  #configured = new Set<string>();
  readonly #discovered = new Set<string>();

  configure({ config, coverage }: Settings): void {
    const names = new Set(Object.keys(config.servers));
    for (const record of coverage.records)
      if (record.kind === 'server') for (const name of record.servers) names.add(name.toLowerCase());
    this.#configured = new Set([...names].slice(0, MAX_NAMES));
  }

  /** A name that we were redirected to gets its own label once it has answered, so made-up names take no room. */
  of(server: string, answered = false): string {
    const name = server.toLowerCase();
    if (this.#configured.has(name)) return name;
    if (answered && this.#discovered.size < MAX_NAMES) this.#discovered.add(name);
    return this.#discovered.has(name) ? name : 'other';
  }
}
