import type { Command } from 'commander';
import { settingsFrom } from '../../config/load.js';
import { endpoint, type HostAndPort, isLoopback } from '../../config/values.js';
import { StartError } from '../../server/http/listener.js';
import type { Exchange } from '../../server/lost/app.js';
import { type Observer, startService } from '../../server/service.js';
import { outcomeOf } from '../../server/telemetry/outcome.js';
import { withAddresses } from '../../tools/forest/addresses.js';
import { serveForest } from '../../tools/forest/forest.js';
import { GUIDE, unitedStates } from '../../tools/forest/united-states.js';
import { untilStopped } from '../signals.js';

const INTRO = {
  text: 'This demo has a made-up PSAP for every US county, and knows the addresses of counties (A2) and state capitals (A3). Ask twice in one county, and the second answer comes from the cache.',
  place: { name: 'Austin, Texas', lat: 30.2672, lon: -97.7431 },
  box: { west: -120, south: 27, east: -72, north: 47 },
};

export async function runDemo({ listen, admin }: { listen: string; admin: string }, command: Command): Promise<void> {
  const read = (flag: string, text: string): HostAndPort => {
    const parsed = endpoint.safeParse(text);
    return parsed.success ? parsed.data : command.error(`error: ${flag}: ${parsed.error.issues[0].message}`);
  };
  read('--listen', listen);
  if (!isLoopback(read('--admin', admin)))
    command.error('error: --admin must be on loopback, as the demo has no token');
  const forest = await serveForest(withAddresses(await unitedStates()));
  try {
    const settings = await settingsFrom({
      name: 'resolver.example',
      listen,
      admin: { listen: admin },
      coverage: [{ service: 'urn:service:sos', server: GUIDE }],
      servers: forest.servers,
    });
    const observer: Observer = {
      exchange: (exchange) => console.log(describe(exchange)),
      event: (event) => event.event === 'fault' && console.error(event.error),
    };
    const service = await startService(settings, observer, undefined, INTRO);
    const stopped = untilStopped();
    console.log(welcome(service.url, service.adminUrl, Object.keys(forest.servers).length - 1));
    await stopped;
    await service.close();
  } catch (error) {
    throw error instanceof StartError
      ? new StartError(`${error.message}. Choose other ports with --listen and --admin.`)
      : error;
  } finally {
    await forest.close();
  }
}

function welcome(url: string, adminUrl: string, trees: number): string {
  return `lost-resolver listens on ${url}
Behind it are a forest guide and ${trees} servers that map the counties of the US states and territories.

Route a call from Austin, Texas. In another terminal:

curl -si ${url} -H 'Content-Type: application/lost+xml' --data-binary '
<findService xmlns="urn:ietf:params:xml:ns:lost1" recursive="true">
  <location id="caller" profile="geodetic-2d">
    <Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">
      <pos>30.2672 -97.7431</pos>
    </Point>
  </location>
  <service>urn:service:sos</service>
</findService>'

Then try 30.36 -97.98, across the county: the Cache-Status header turns from a miss to a hit.
Or click on a map, in the console: ${adminUrl}
The cache is at ${adminUrl}cache and the metrics at ${adminUrl}metrics. Ctrl-C stops the demo.
`;
}

function describe({ answer, rule, ms }: Exchange): string {
  const mapping = answer.type === 'findServiceResponse' ? answer.mappings[0] : undefined;
  const result = mapping ? `${mapping.displayNames[0].text} <${mapping.uris[0]}>` : outcomeOf(answer);
  return `${result} (${rule === 'area' || rule === 'question' ? 'from the cache' : rule}, ${ms.toFixed(1)} ms)`;
}
