#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { ConfigError } from '../config/problems.js';
import { StartError } from '../server/http/listener.js';
import { printable } from './text.js';
import { addTools } from './tool-commands.js';
import { dateFlag } from './values.js';

const EXIT_BAD = 1;
const EXIT_USAGE = 2;

const { version, description } = createRequire(import.meta.url)('../../package.json');
const program = new Command('lost-resolver')
  .description(description)
  .version(version)
  .showHelpAfterError()
  .exitOverride();

// Each command's code is loaded when it runs, so that none pays for the others.
program
  .command('serve')
  .description('run the resolver')
  .requiredOption('-c, --config <file>', 'the configuration, in YAML')
  .action(async ({ config }) => (await import('./commands/serve.js')).runServe(config));

program
  .command('check')
  .description('read a configuration and its coverage files, and say what is wrong with them')
  .requiredOption('-c, --config <file>', 'the configuration, in YAML')
  .option('--json', 'print the same as one JSON object')
  .option('--strict', 'exit with 1 on warnings too')
  .option('--accept <file>', 'what an earlier --json printed; only new warnings are reported')
  .option('-o, --out <file>', 'write the warnings as GeoJSON')
  .addOption(
    new Option('--upstream', 'ask every server that it names instead; exit with 1 if one cannot be reached').conflicts([
      'accept',
      'out',
    ]),
  )
  .action(async ({ config, upstream, ...options }) =>
    upstream
      ? (await import('./commands/check-upstream.js')).runUpstreamCheck(config, options)
      : (await import('./commands/check.js')).runCheck(config, options),
  );

program
  .command('diff')
  .description('say which ground and addresses get another destination; exit with 1 if any do')
  .argument('<old>', 'the configuration in use')
  .argument('<new>', 'the one to compare it with')
  .option('--at <date>', 'compare both as they will stand then (default: now)', dateFlag)
  .option('--json', 'print the same as one JSON object')
  .option('-o, --out <file>', 'write the changes as GeoJSON')
  .action(async (old, next, flags) => (await import('./commands/diff.js')).runDiff(old, next, flags));

program
  .command('export')
  .description('print the coverage table as GeoJSON, for a GIS or to load again')
  .requiredOption('-c, --config <file>', 'the configuration, in YAML')
  .action(async ({ config }) => (await import('./commands/export.js')).runExport(config));

program
  .command('demo')
  .description('run a forest of the US counties on loopback, and a resolver before it')
  .option('--listen <address:port>', 'where the resolver listens', '127.0.0.1:8080')
  .option('--admin <address:port>', 'where its console listens, on loopback', '127.0.0.1:8081')
  .action(async (options, command) => (await import('./commands/demo.js')).runDemo(options, command));

addTools(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  else if (error instanceof ConfigError || error instanceof StartError) {
    console.error(printable(error.message));
    process.exitCode = EXIT_BAD;
  } else throw error;
}
