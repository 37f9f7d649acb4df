// The cjs-named command.

import { parseArgs } from 'node:util';
import { buildId } from '../platform/chunks/build.js';
import { errorDocsLink, messageOf } from '../platform/diagnostics/errors.js';
import { appOptions, type Options } from '../platform/options.js';
import { annotate, formatAnnotations } from './annotate.js';
import { check, hasFailed } from './check.js';
import { formatCheckReport } from './check-output.js';
import { fix, formatFixes } from './fix.js';
import { formatInspection, inspect } from './inspect.js';
import { stub } from './stub.js';
import { paint, shownPath } from './terminal.js';
import { type CommandName, checkUsage, FLAGS, helpFor, isCommandName, USAGE_CODE, usageError } from './usage.js';

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'];

/** A command's result as data and as text, and whether it ends with exit code 1. */
interface Outcome {
  result: object;
  text: string;
  hasFailed?: boolean;
}

const COMMANDS: Record<CommandName, (args: string[], options: Options, flags: Flags) => Promise<Outcome>> = {
  async inspect([target], options) {
    const result = await inspect(target, options);
    return { result, text: formatInspection(result) };
  },
  async check(args, options, { ignore = [], strict = false, all = false, 'as-module': asModule = false }) {
    const result = await check(args, ignore, options, asModule);
    return { result, text: formatCheckReport(result, all), hasFailed: hasFailed(result, strict) };
  },
  async fix(args, options, { ignore = [], 'dry-run': isDryRun = false }) {
    const result = await fix(args, ignore, options, isDryRun);
    const hasFailed = result.errors.length > 0 || result.left.some(({ isWarning }) => !isWarning);
    return { result, text: formatFixes(result, isDryRun), hasFailed };
  },
  async annotate(args, options, flags) {
    const result = annotate(args, options, !!flags.check);
    const hasFailed = result.errors.length > 0 || result.files.some(({ status }) => status === 'stale');
    return { result, text: formatAnnotations(result), hasFailed };
  },
  async stub([target], _options, { output, evaluate }) {
    const result = await stub(target, output, evaluate);
    return { result, text: result.output === null ? result.source : `Wrote ${shownPath(result.output)}\n` };
  },
};

const asJSON = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

async function run(argv: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args: argv, options: FLAGS, allowPositionals: true });
  const [command, ...args] = positionals;
  const [version] = buildId.split('+');
  if (values.help || command === 'help') process.stdout.write(helpFor(command === 'help' ? args[0] : command));
  else if (values.version) process.stdout.write(`${values.json ? JSON.stringify({ version }) : version}\n`);
  else if (!isCommandName(command)) throw usageError(command ? `Unknown command '${command}'` : 'No command is given');
  else {
    checkUsage(command, args.length, Object.keys(values));
    const evaluate = values['no-evaluate'] ? false : values.evaluate;
    const options = appOptions(process.cwd(), { evaluate }, 'the command line');
    const outcome = await COMMANDS[command](args, options, { ...values, evaluate });
    process.stdout.write(values.json ? asJSON(outcome.result) : outcome.text);
    process.exitCode = outcome.hasFailed ? 1 : 0;
  }
}

/** Prints an error on stderr. With --json, a program that reads stdout gets it there too. */
function reportError(error: unknown, wantsJSON: boolean): void {
  const { code = null } = error as { code?: string };
  const isUsage = code === USAGE_CODE || !!code?.startsWith('ERR_PARSE_ARGS');
  const message = isUsage
    ? `${messageOf(error).split('. To specify')[0]}. Run 'cjs-named --help' for usage. ${errorDocsLink('wrong-usage')}`
    : messageOf(error);
  process.stderr.write(`${paint('red', 'cjs-named:', process.stderr)} ${message}\n`);
  if (wantsJSON) process.stdout.write(asJSON({ error: { code: isUsage ? USAGE_CODE : code, message } }));
  process.exitCode = isUsage ? 2 : 1;
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

run(process.argv.slice(2)).catch((error) => reportError(error, process.argv.includes('--json')));
