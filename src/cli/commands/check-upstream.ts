/** `check --upstream`: asks every server that a configuration names, as the resolver would. It writes nothing. */
import { loadSettings, type Settings } from '../../config/load.js';
import { urlsByServer } from '../../config/servers.js';
import type { Problem } from '../../input/problems.js';
import { systemClock } from '../../runtime/clock.js';
import { createNetwork } from '../../upstream/network.js';
import { checkServers, type ServerCheck } from '../../upstream/reachability.js';
import { jsonText, printable } from '../text.js';

/** What `--json` prints. */
interface UpstreamVerdict {
  readonly ok: boolean;
  /** One for each server that cannot be reached. */
  readonly errors: readonly Problem[];
  readonly warnings: readonly Problem[];
  readonly servers: readonly ServerCheck[];
}

export async function runUpstreamCheck(file: string, { json = false, strict = false } = {}): Promise<void> {
  const servers = await askAll(await loadSettings(file));
  const [errors, warnings] = [servers.flatMap(errorsOf), servers.flatMap(warningsOf)];
  const verdict = { ok: errors.length === 0 && !(strict && warnings.length > 0), errors, warnings, servers };
  console.log(json ? jsonText(verdict) : printable(linesOf(verdict).join('\n')));
  if (!verdict.ok) process.exitCode = 1;
}

async function askAll({ config, coverage, upstreamTls: tls, tlsByServer }: Settings): Promise<ServerCheck[]> {
  const inTable = coverage.records.flatMap((record) => (record.kind === 'server' ? record.servers : []));
  const names = new Set([...inTable.map((name) => name.toLowerCase()), ...Object.keys(config.servers)]);
  const { allow, timeout } = config.upstream;
  const { responseBytes } = config.limits;
  const network = createNetwork(
    { dnsServers: config.dns.servers, allow, responseBytes, tls, tlsByServer },
    systemClock,
  );
  try {
    return await checkServers([...names], { servers: urlsByServer(config.servers), timeout }, systemClock, network);
  } finally {
    await network.close();
  }
}

function errorsOf({ server, reached, problem, urls }: ServerCheck): Problem[] {
  if (reached) return [];
  const causes = urls.filter((url) => !url.reached).map((url) => `${url.url}: ${url.problem}`);
  return [{ place: server, cause: `cannot be reached: ${problem ?? causes.join('; ')}` }];
}

/** An error in reply is only a warning, since some sound servers give one to every listServices. */
function warningsOf({ server, reached, urls }: ServerCheck): Problem[] {
  return (reached ? urls : [])
    .filter(({ problem }) => problem)
    .map(({ url, reached, problem }) => ({
      place: server,
      cause: `${url} ${reached ? 'is reached, but listServices failed' : 'cannot be reached'}: ${problem}`,
    }));
}

/** Errors come last, where a terminal leaves them in sight. */
function linesOf({ errors, warnings, servers }: UpstreamVerdict): string[] {
  if (servers.length === 0) return ['The configuration names no server.'];
  return [
    ...servers.flatMap(({ server, urls }) =>
      urls.filter(({ problem }) => !problem).map(({ url, ms }) => `ok: ${server}: ${url} answered in ${ms} ms`),
    ),
    ...warnings.map(({ place, cause }) => `warning: ${place}: ${cause}`),
    ...errors.map(({ place, cause }) => `error: ${place}: ${cause}`),
    '',
    `Servers that can be reached: ${servers.length - errors.length} of ${servers.length}.`,
  ];
}
