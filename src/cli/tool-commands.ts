/** The flags of the tools. Each one's code is loaded when it runs. */
import { Argument, type Command, Option } from 'commander';
import { SOS } from '../client/queries.js';
import { MAX_CONNECTIONS } from '../tools/bench/check-options.js';
import { BOUNDARY_STYLES } from '../tools/forest/types.js';
import { locationOptions } from './location-flags.js';
import {
  boxFlag,
  dateFlag,
  distanceFlag,
  durationFlag,
  periodFlag,
  positiveFlag,
  rateFlag,
  repeatable,
  serviceFlag,
  shareFlag,
  spanFlag,
  ttlFlag,
  urlFlag,
  wholeFlag,
} from './values.js';

const QUERY_TYPES = [
  'findService',
  'listServices',
  'listServicesByLocation',
  'getServiceBoundary',
  'getServiceListBoundary',
];
const seed = wholeFlag(0, 2 ** 32);

export function addTools(program: Command): void {
  const tool = (name: string, description: string): Command =>
    program.command(name).description(description).showHelpAfterError(`See: lost-resolver ${name} --help`);
  addQuery(tool('query', 'ask one LoST query, and show the answer'));
  addWarm(tool('warm', "fill a resolver's cache for a region or a list of locations"));
  addInspect(tool('inspect', "check a LoST server's answers and boundaries, and say what suits it"));
  addForest(tool('forest', 'serve a simulated forest on loopback, with faults if you like'));
  addBench(tool('bench', 'load a LoST server, and check its routes'));
}

function addQuery(command: Command): void {
  command
    .addArgument(new Argument('[type]', 'of the query').choices(QUERY_TYPES).default('findService'))
    .argument('[key]', 'of the boundary to get')
    .optionsGroup('Whom to ask:')
    .option('-s, --server <url>', 'a LoST server', urlFlag)
    .addOption(
      new Option('-c, --config <file>', 'or resolve here, as this configuration would').conflicts([
        'server',
        'timeout',
        'ca',
        'cert',
        'key',
      ]),
    );
  addConnection(command).optionsGroup('Where (degrees and metres; angles clockwise from north):');
  for (const option of locationOptions()) command.addOption(option);
  const locations = locationOptions().map((option) => option.attributeName());
  const batch = new Option('--batch <file>', 'each row of a CSV or .xlsx sheet; prints the rows as CSV');
  command
    .option('--pidf <file>', 'the location in a PIDF-LO document')
    .addOption(batch.conflicts([...locations, 'pidf', 'file', 'boundary', 'trace', 'json', 'xml']))
    .option('--rate <n>', 'the most rows in a second (default: 20, if a server is asked)', positiveFlag)
    .optionsGroup('What:')
    .option('--service <urn>', `for findService, ${SOS} by default`, serviceFlag)
    .option('--boundary', 'ask for the boundary by value')
    .option('--validate', 'ask for validation of the address')
    .option('--no-recursive', 'ask for a redirect in the place of recursion')
    .option('--limit <n>', 'only the nearest (RFC 6451)', wholeFlag(1, Number.MAX_SAFE_INTEGER))
    .addOption(
      new Option('--region <boolean>', 'all that serve the location, or all within it (RFC 6451)').choices([
        'true',
        'false',
      ]),
    )
    .option('--at <date>', 'as it will be at this date, such as 2030-01-31 (sends <asOf>)', dateFlag)
    .option('--file <file>', 'or send the query in this file as it is; - is standard input')
    .optionsGroup('Output:')
    .option('--trace', 'show each step with its time')
    .option('--json', 'print the answer as JSON')
    .addOption(new Option('--xml', 'print the answer as XML').conflicts(['json', 'trace']))
    .action(async (type, key, flags) =>
      (await import('./commands/query/query.js')).runQuery(type, key, flags, command),
    );
}

function addWarm(command: Command): void {
  command
    .requiredOption('-s, --server <url>', 'the resolver', urlFlag)
    .addOption(
      new Option('--bbox <west,south,east,north>', 'the ground to cover').argParser(boxFlag).conflicts('region'),
    )
    .option('--region <file>', 'or the polygons of a GeoJSON file, or "demo"')
    .option('--grid <distance>', 'cover ground without boundaries by points this far apart, such as 5km', distanceFlag)
    .option('--locations <file>', 'a sheet of cell sectors or addresses to ask about')
    .option('--service <urn>', `may be repeated (default: ${SOS})`, repeatable(serviceFlag))
    .option('--rate <n>', 'the most queries in a second', positiveFlag, 20)
    .option('--json', 'print the report as JSON');
  addConnection(command).action(async (flags) => (await import('./commands/warm.js')).runWarm(flags, command));
}

function addInspect(command: Command): void {
  command
    .requiredOption('-s, --server <url>', 'any LoST server', urlFlag)
    .addOption(
      new Option('--bbox <west,south,east,north>', 'the ground to ask about').argParser(boxFlag).conflicts('region'),
    )
    .option('--region <file>', 'or the polygons of a GeoJSON file, or "demo"')
    .option('--service <urn>', 'what to ask for', serviceFlag, SOS)
    .option('--rate <n>', 'the most queries in a second', positiveFlag, 20)
    .option('--json', 'print the report as JSON')
    .option('-o, --out <file>', 'write the findings and boundaries as GeoJSON');
  addConnection(command).action(async (flags) =>
    (await import('./commands/inspect/inspect.js')).runInspect(flags, command),
  );
}

function addForest(command: Command): void {
  command
    .argument('[files...]', "coverage files, one for each server (default: the demo's counties)")
    .option('-o, --out <file>', 'where to write a configuration that points at it', 'forest.yaml')
    .option('--port <n>', "the guide's port, which the others follow (default: free ones)", wholeFlag(1, 65_535))
    .option('--cert <file>', 'serve HTTPS with this certificate for 127.0.0.1, in PEM')
    .option('--key <file>', 'its private key')
    .option('--client-ca <file>', 'demand a client certificate from this authority')
    .optionsGroup('Faults:')
    .option('--latency <time>', 'before each answer, such as 20ms or 20ms-200ms', spanFlag)
    .option('--errors <share>', 'of queries that fail, such as 5%', shareFlag)
    .option('--silence <share>', 'of queries that get no answer', shareFlag)
    .option('--outage <from-until>', 'when it answers nothing, such as 30s-2m after its first query', periodFlag)
    .option('--ttl <time>', "until mappings expire: 30s, 10s-2m or no-cache (default: each record's)", ttlFlag)
    .addOption(
      new Option('--boundaries <kind>', 'what mappings have for a boundary (default: true)').choices(BOUNDARY_STYLES),
    )
    .option('--only <server>', 'the one that has the faults; may be repeated (default: all)', repeatable(String))
    .option('--seed <n>', 'for the faults', seed, 1)
    .action(async (files, flags) => (await import('./commands/forest/forest.js')).runForest(files, flags, command));
}

function addBench(command: Command): void {
  command
    .optionsGroup('Load:')
    .requiredOption('-s, --server <url>', 'any LoST server', urlFlag)
    .option('--rate <n>', 'queries in a second, or a ramp such as 100-2000 (default: as many as it answers)', rateFlag)
    .option('--duration <time>', '(default: 10s, or once through --replay)', durationFlag)
    .option('--warm-up <time>', 'load before the run, which is not counted', durationFlag)
    .option('--connections <n>', 'the most at once (default: 32, or 1000 with --rate)', wholeFlag(1, MAX_CONNECTIONS))
    .option('--no-keep-alive', 'open a connection for each query');
  addConnection(command)
    .optionsGroup('Callers (default: over the areas of --truth):')
    .addOption(new Option('--bbox <west,south,east,north>', 'drawn in a box').argParser(boxFlag).conflicts('region'))
    .option('--region <file>', 'drawn in the polygons of a GeoJSON file, or "demo"')
    .option('--radius <metres>', 'drawn as circles', positiveFlag)
    .addOption(
      new Option('--mix', "drawn as a carrier's fixes, cell sectors, addresses and validations").conflicts('radius'),
    )
    .option('--seed <n>', 'for the drawing', seed, 1)
    .addOption(
      new Option('--replay <file>', 'the rows of a CSV or .xlsx sheet').conflicts(['bbox', 'region', 'radius', 'mix']),
    )
    .option('--service <urn>', 'what they ask for', serviceFlag, SOS)
    .optionsGroup('Verdict:')
    .option('--truth <files...>', 'coverage files, a configuration or "demo"; exit with 1 on a wrong route')
    .option('--max-p99 <time>', 'exit with 1 if the 99th percentile is over it', durationFlag)
    .option('--max-errors <share>', 'exit with 1 if more queries fail, such as 0.1%', shareFlag)
    .option('-o, --out <file>', 'write a row of CSV for each query')
    .option('--json', 'print the report as JSON')
    .action(async (flags) => (await import('./commands/bench/bench.js')).runBench(flags, command));
}

function addConnection(command: Command): Command {
  return command
    .option('--timeout <time>', 'for each query (default: 4s)', durationFlag)
    .option('--ca <file>', 'the authorities to trust, in PEM')
    .option('--cert <file>', 'a client certificate, in PEM')
    .option('--key <file>', 'its private key');
}
