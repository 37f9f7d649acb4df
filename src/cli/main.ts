// The cjs-named command.

import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { codedError, messageOf } from '../errors.js';
import { writeAtomically } from '../listing/cache.js';
import { existingFile } from '../listing/index.js';
import { appOptions } from '../options.js';
import { createESMStub } from '../stubs.js';
import { check, formatReport } from './check.js';
import { findModule, formatInspection, inspect } from './inspect.js';
import { paint, shownPath } from './terminal.js';

declare const BUILD_ID: string;

const HELP = `Usage: cjs-named <command> [options]

Commands:
  inspect <file|package>   List each name: where it is, what found it, and whether plain Node sees it
  check <entry...>         List each named import that plain Node would refuse, without running anything
  stub <file|package>      Print an ES module that wraps a CommonJS entry

Options:
  --json                   Print the result as JSON
  -o, --output <file>      stub: write the module to this file
  --evaluate               inspect: run the module in a child process where its text does not tell all
  --no-evaluate            stub: never do that
  -h, --help               Print this help
  -v, --version            Print the version

Exit codes: 0 done; 1 an import would be refused, or the command failed; 2 wrong usage
`;

const FLAGS = {
  json: { type: 'boolean' },
  output: { type: 'string', short: 'o' },
  evaluate: { type: 'boolean' },
  'no-evaluate': { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const USAGE = 'ERR_CJS_NAMED_USAGE';

/** A command's result, the same as text, and its exit code. */
type Outcome = [result: object, text: string, exitCode?: number];

async function stub(argument: string, output: string | undefined, evaluate: boolean | undefined): Promise<Outcome> {
  const entry = findModule(argument);
  const path = resolve(output ?? 'stub.mjs');
  if (output !== undefined && findsSameFile(path, entry))
    throw codedError(USAGE, `--output would overwrite the entry ${shownPath(entry)}`);
  const source = await createESMStub(entry, path, { evaluate });
  if (output === undefined) return [{ entry, output: null, source }, source];
  writeAtomically(path, source);
  return [{ entry, output: path, source }, `Wrote ${shownPath(path)}\n`];
}

function findsSameFile(path: string, entry: string): boolean {
  try {
    return existingFile(path) === entry;
  } catch {
    return false;
  }
}

async function run(args: string[]): Promise<[output: string, exitCode?: number]> {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  const [command, ...targets] = positionals;
  const [version] = BUILD_ID.split('+');
  if (values.help) return [HELP];
  if (values.version) return [`${values.json ? JSON.stringify({ version }) : version}\n`];
  if (!['inspect', 'check', 'stub'].includes(command))
    throw codedError(USAGE, command ? `Unknown command '${command}'` : 'No command is given');
  if (targets.length === 0 || (targets.length > 1 && command !== 'check')) {
    throw codedError(
      USAGE,
      `${command} takes ${command === 'check' ? 'one or more entry files' : 'one file or package'}`,
    );
  }
  if (values.output !== undefined && command !== 'stub') throw codedError(USAGE, '--output is only for stub');
  if (values.evaluate && command === 'check')
    throw codedError(USAGE, 'check never runs a module, so it takes no --evaluate');

  const evaluate = values['no-evaluate'] ? false : values.evaluate;
  const options = appOptions(process.cwd(), { evaluate }, 'the command line');
  let outcome: Outcome;
  if (command === 'stub') outcome = await stub(targets[0], values.output, evaluate);
  else if (command === 'inspect') {
    const inspection = await inspect(targets[0], options);
    outcome = [inspection, formatInspection(inspection)];
  } else {
    const report = await check(targets, options);
    outcome = [report, formatReport(report), report.problems.length > 0 ? 1 : 0];
  }
  return [values.json ? `${JSON.stringify(outcome[0], null, 2)}\n` : outcome[1], outcome[2]];
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  const [output, exitCode = 0] = await run(process.argv.slice(2));
  process.stdout.write(output);
  process.exitCode = exitCode;
} catch (error) {
  const { code } = error as { code?: string };
  const isUsage = code === USAGE || !!code?.startsWith('ERR_PARSE_ARGS');
  const message = isUsage
    ? `${messageOf(error).split('. To specify')[0]}. Run 'cjs-named --help' for usage.`
    : messageOf(error);
  process.stderr.write(`${paint('red', 'cjs-named:', process.stderr)} ${message}\n`);
  process.exitCode = isUsage ? 2 : 1;
}
