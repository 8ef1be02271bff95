// Prints the work that a resolver does for each extreme message at two sizes. It is a program of its own, since V8
// counts blocks only in code that is compiled after counting has begun.
import { Session } from 'node:inspector/promises';

/** The larger message of a kind has about this many bytes, or is the largest of its kind. The smaller is an eighth. */
const BYTES = 120_000;
/** A built-in function gets through this many characters or items in about the time of one block. */
const PER_BLOCK = 4;

const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });

// V8 does not count what built-in functions do, so the ones that hash or search are charged by their input's length.
let builtIn = 0;
function charge(prototype, names, lengthOf) {
  for (const name of names) {
    const original = prototype[name];
    prototype[name] = function (...args) {
      builtIn += lengthOf(this, args[0]);
      return original.apply(this, args);
    };
  }
}
const keyLength = (_, key) => (typeof key === 'string' ? key.length : 0);
charge(Set.prototype, ['add', 'has'], keyLength);
charge(Map.prototype, ['set'], keyLength);
charge(Array.prototype, ['includes', 'indexOf', 'unshift', 'join'], (array) => array.length);

async function workSinceLastCall() {
  let work = builtIn / PER_BLOCK;
  for (const { url, functions } of (await session.post('Profiler.takePreciseCoverage')).result) {
    if (/\/(dist|node_modules)\//.test(url))
      for (const { ranges } of functions) for (const { count } of ranges) work += count;
  }
  builtIn = 0;
  return work;
}

const { crowdedRecords, EXTREMES, extremeExchange, TREE } = await import('../../bench/extreme-messages.mjs');
const { assemble } = await import('../../dist/assemble.js');
const { settingsFrom } = await import('../../dist/config/load.js');
const { CoverageTable } = await import('../../dist/coverage/table/table.js');
const { readAnswer, readQuery } = await import('../../dist/lost/reader.js');
const { write } = await import('../../dist/lost/writer.js');

const settings = await settingsFrom({
  name: 'resolver.example',
  coverage: [{ server: TREE }],
  servers: { [TREE]: ['http://127.0.0.1/'] },
  upstream: { timeout: '30s' },
  cache: { audit: 0 },
});
const coverage = new CoverageTable(crowdedRecords(60, 5000));

/** Sets a resolver up, and gives the function that measures its work. */
async function prepare(kind, share) {
  const { query, answer = '' } = extremeExchange(kind, share, 1);
  const send = async (request) => write(request.query) && readAnswer(answer, TREE);
  const { resolver, close } = await assemble({ ...settings, coverage }, { transport: { send } });
  return async () => {
    const reply = (await resolver.resolve(readQuery(query))).answer;
    write(reply);
    await close();
    return { bytes: query.length + answer.length, work: await workSinceLastCall(), error: reply.exceptions?.[0].kind };
  };
}

// Taking the counts is slow, so all are set up first, and one taking leaves that out.
const measures = [];
for (const kind of EXTREMES) {
  const { query, answer = '' } = extremeExchange(kind, 0.02, 1);
  const share = Math.min(1, (0.02 * BYTES) / (query.length + answer.length));
  measures.push([kind, await prepare(kind, share / 8), await prepare(kind, share)]);
}
await workSinceLastCall();
const results = {};
for (const [kind, small, large] of measures) results[kind] = [await small(), await large()];
console.log(JSON.stringify(results));
