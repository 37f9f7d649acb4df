// The cjs-named command.

import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildId } from '../platform/chunks/build.js';
import { errorDocsLink, messageOf } from '../platform/diagnostics/errors.js';
import { writeAtomically } from '../platform/fs/atomic-write.js';
import { appOptions, type Options } from '../platform/options.js';
import { createESMStub } from '../stubs/stubs.js';
import { annotate, formatAnnotations } from './annotate.js';
import { check, formatReport } from './check.js';
import { fix, formatFixes } from './fix.js';
import { findModule, formatInspection, inspect } from './inspect.js';
import { paint, shownPath } from './terminal.js';

const HELP = `Usage: cjs-named <command> [options]

Commands:
  inspect <file|package>       List each name: where it is, what found it, and whether plain Node sees it
  check [entry|folder...]      List each import that plain Node would refuse, without running anything
  fix <entry|folder...>        Rewrite your own files so that plain Node links their imports
  annotate <file|package...>   Add to CommonJS the dead code from which plain Node learns its names
  stub <file|package>          Print an ES module that wraps a CommonJS entry

Options:
  --json                   Print the result as JSON
  -o, --output <file>      stub: write the module to this file
  --dry-run                fix: print a diff, and write nothing
  --check                  annotate: write nothing, and fail if a hint is missing or stale
  --evaluate               inspect, annotate: run the module in a child process where its text does not tell all
  --no-evaluate            stub: never do that
  -h, --help               Print this help
  -v, --version            Print the version

Exit codes: 0 done; 1 an import would be refused, a hint is stale, or the command failed; 2 wrong usage
`;

const FLAGS = {
  json: { type: 'boolean' },
  output: { type: 'string', short: 'o' },
  evaluate: { type: 'boolean' },
  'no-evaluate': { type: 'boolean' },
  'dry-run': { type: 'boolean' },
  check: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const USAGE = 'ERR_CJS_NAMED_USAGE';

const usageError = (message: string): Error => Object.assign(new Error(message), { code: USAGE });

/** A command's result, the same as text, and its exit code. */
type Outcome = [result: object, text: string, exitCode?: number];

async function stub(argument: string, output: string | undefined, evaluate: boolean | undefined): Promise<Outcome> {
  const entry = findModule(argument);
  const path = resolve(output ?? 'stub.mjs');
  if (output !== undefined && findsSameFile(path, entry))
    throw usageError(`--output would overwrite the entry ${shownPath(entry)}`);
  const source = await createESMStub(entry, path, { evaluate });
  if (output === undefined) return [{ entry, output: null, source }, source];
  writeAtomically(path, source);
  return [{ entry, output: path, source }, `Wrote ${shownPath(path)}\n`];
}

/** Two paths to one file may differ in a link, or on Windows and macOS in letter case. */
function findsSameFile(path: string, entry: string): boolean {
  const [one, other] = [path, entry].map((each) => statSync(each, { bigint: true, throwIfNoEntry: false }));
  if (!one || !other) return false;
  // Some file systems number no files.
  if (one.ino === 0n) return realpathSync.native(path) === realpathSync.native(entry);
  return one.dev === other.dev && one.ino === other.ino;
}

interface Command {
  takes: string;
  least: number;
  most: number;
  flags: string[];
  perform(
    targets: string[],
    options: Options,
    flags: { output?: string; evaluate?: boolean; 'dry-run'?: boolean; check?: boolean },
  ): Promise<Outcome>;
}

const ONE_MODULE = { takes: 'one file or package', least: 1, most: 1 };
const ANY_NUMBER = Number.POSITIVE_INFINITY;

const COMMANDS: Record<string, Command> = {
  inspect: {
    ...ONE_MODULE,
    flags: ['evaluate'],
    async perform([target], options) {
      const inspection = await inspect(target, options);
      return [inspection, formatInspection(inspection)];
    },
  },
  check: {
    takes: 'files or folders',
    least: 0,
    most: ANY_NUMBER,
    flags: [],
    async perform(targets, options) {
      const report = await check(targets, options);
      return [report, formatReport(report), report.problems.length > 0 ? 1 : 0];
    },
  },
  fix: {
    takes: 'one or more files or folders',
    least: 1,
    most: ANY_NUMBER,
    flags: ['dry-run'],
    async perform(targets, options, { 'dry-run': isDryRun = false }) {
      const report = await fix(targets, options, isDryRun);
      return [report, formatFixes(report, isDryRun), report.left.length + report.errors.length > 0 ? 1 : 0];
    },
  },
  annotate: {
    takes: 'one or more files or packages',
    least: 1,
    most: ANY_NUMBER,
    flags: ['check', 'evaluate'],
    async perform(targets, options, flags) {
      const report = annotate(targets, options, !!flags.check);
      const hasFailed = report.errors.length > 0 || report.files.some(({ status }) => status === 'stale');
      return [report, formatAnnotations(report), hasFailed ? 1 : 0];
    },
  },
  stub: {
    ...ONE_MODULE,
    flags: ['output', 'evaluate'],
    perform: ([target], _, { output, evaluate }) => stub(target, output, evaluate),
  },
};

async function run(args: string[]): Promise<[output: string, exitCode?: number]> {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  const [command, ...targets] = positionals;
  const [version] = buildId.split('+');
  if (values.help) return [HELP];
  if (values.version) return [`${values.json ? JSON.stringify({ version }) : version}\n`];
  if (!Object.hasOwn(COMMANDS, command ?? ''))
    throw usageError(command ? `Unknown command '${command}'` : 'No command is given');
  const { takes, least, most, flags, perform } = COMMANDS[command];
  if (targets.length < least || targets.length > most) throw usageError(`${command} takes ${takes}`);
  const stray = Object.keys(values).find((flag) => !['json', 'no-evaluate', ...flags].includes(flag));
  if (stray !== undefined) throw usageError(`${command} takes no --${stray}`);

  const evaluate = values['no-evaluate'] ? false : values.evaluate;
  const outcome = await perform(targets, appOptions(process.cwd(), { evaluate }, 'the command line'), {
    ...values,
    evaluate,
  });
  return [values.json ? `${JSON.stringify(outcome[0], null, 2)}\n` : outcome[1], outcome[2]];
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

function report(error: unknown): void {
  const { code } = error as { code?: string };
  const isUsage = code === USAGE || !!code?.startsWith('ERR_PARSE_ARGS');
  const message = isUsage
    ? `${messageOf(error).split('. To specify')[0]}. Run 'cjs-named --help' for usage. ${errorDocsLink('wrong-usage')}`
    : messageOf(error);
  process.stderr.write(`${paint('red', 'cjs-named:', process.stderr)} ${message}\n`);
  process.exitCode = isUsage ? 2 : 1;
}

run(process.argv.slice(2)).then(([output, exitCode = 0]) => {
  process.stdout.write(output);
  process.exitCode = exitCode;
}, report);
