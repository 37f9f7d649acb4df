// Describes the command line: its flags, and the help for each command.

export const FLAGS = {
  json: { type: 'boolean' },
  ignore: { type: 'string', multiple: true },
  'as-module': { type: 'boolean' },
  strict: { type: 'boolean' },
  all: { type: 'boolean' },
  output: { type: 'string', short: 'o' },
  evaluate: { type: 'boolean' },
  'no-evaluate': { type: 'boolean' },
  'dry-run': { type: 'boolean' },
  check: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

export type FlagName = keyof typeof FLAGS;

const FLAG_HELP: Record<FlagName, [written: string, meaning: string]> = {
  json: ['--json', 'Print the result, or the error, as JSON'],
  ignore: ['--ignore <glob>', 'Pass over these files or folders; may be given several times'],
  'as-module': ['--as-module', 'Judge the project as if it had "type": "module" and "module": "nodenext"'],
  strict: ['--strict', 'Fail for a warning or a skipped file too'],
  all: ['--all', 'List every finding, and not only the first ten of each package'],
  output: ['-o, --output <file>', 'Write the module to this file'],
  evaluate: ['--evaluate', 'Run the module in a child process if its source does not show every name'],
  'no-evaluate': ['--no-evaluate', 'Never run the module'],
  'dry-run': ['--dry-run', 'Print a diff, and write nothing'],
  check: ['--check', 'Write nothing, and fail if a hint is missing or stale'],
  help: ['-h, --help', 'Print this help'],
  version: ['-v, --version', 'Print the version'],
};

export interface CommandUsage {
  /** This shows the arguments, and `takes` says the same in words, for an error. */
  syntax: string;
  takes: string;
  least: number;
  most: number;
  summary: string;
  flags: FlagName[];
  examples: string[];
}

const ONE_MODULE = { syntax: '<file|package>', takes: 'one file or package', least: 1, most: 1 };
const ANY_NUMBER = Number.POSITIVE_INFINITY;

const USAGES = {
  inspect: {
    ...ONE_MODULE,
    summary: 'List each name: where it is, what found it, and whether plain Node sees it',
    flags: ['evaluate', 'no-evaluate'],
    examples: ['lodash', 'lib/index.js --evaluate'],
  },
  check: {
    syntax: '[file|folder|package|glob...]',
    takes: 'files, folders, packages or globs',
    least: 0,
    most: ANY_NUMBER,
    summary: 'List what would fail in plain Node, without running anything',
    flags: ['as-module', 'ignore', 'strict', 'all'],
    examples: ['', '--as-module', 'lodash-es', '"src/**/*.ts" --ignore "*.test.ts" --strict'],
  },
  fix: {
    syntax: '<file|folder|glob...>',
    takes: 'one or more files, folders or globs',
    least: 1,
    most: ANY_NUMBER,
    summary: 'Rewrite your own files so that plain Node runs them as ES modules',
    flags: ['dry-run', 'ignore'],
    examples: ['src --dry-run', 'dist/index.js'],
  },
  annotate: {
    syntax: '<file|package...>',
    takes: 'one or more files or packages',
    least: 1,
    most: ANY_NUMBER,
    summary: 'Add to CommonJS the dead code from which plain Node learns its names',
    flags: ['check', 'evaluate', 'no-evaluate'],
    examples: ['index.js', 'index.js --check'],
  },
  stub: {
    ...ONE_MODULE,
    summary: 'Print an ES module that wraps a CommonJS entry',
    flags: ['output', 'evaluate', 'no-evaluate'],
    examples: ['lodash -o vendor/lodash.mjs'],
  },
} satisfies Record<string, CommandUsage>;

export type CommandName = keyof typeof USAGES;

const COMMON_FLAGS: FlagName[] = ['json', 'help', 'version'];
const EXIT_CODES = 'Exit codes: 0 done; 1 something would fail, a hint is stale, or the command failed; 2 wrong usage';

export const USAGE_CODE = 'ERR_CJS_NAMED_USAGE';

export const usageError = (message: string): Error => Object.assign(new Error(message), { code: USAGE_CODE });

export const isCommandName = (name: string | undefined): name is CommandName => Object.hasOwn(USAGES, name ?? '');

function columns(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([first]) => first.length)) + 3;
  return rows.map(([first, second]) => `  ${first.padEnd(width)}${second}`).join('\n');
}

const flagsHelp = (flags: FlagName[]): string => `Options:\n${columns(flags.map((flag) => FLAG_HELP[flag]))}`;

export function helpFor(command: string | undefined): string {
  if (isCommandName(command)) {
    const { syntax, summary, flags, examples } = USAGES[command];
    const shown = examples.map((example) => `  cjs-named ${command} ${example}`.trimEnd()).join('\n');
    const sections = [
      `Usage: cjs-named ${command} ${syntax} [options]`,
      `${summary}.`,
      flagsHelp([...flags, ...COMMON_FLAGS]),
    ];
    return `${[...sections, `Examples:\n${shown}`, EXIT_CODES].join('\n\n')}\n`;
  }
  const commands = columns(Object.entries(USAGES).map(([name, { summary }]) => [name, summary]));
  const more = "Run 'cjs-named <command> --help' for a command's arguments and options.";
  return `${['Usage: cjs-named <command> [options]', `Commands:\n${commands}`, flagsHelp(COMMON_FLAGS), more, EXIT_CODES].join('\n\n')}\n`;
}

/** Throws if a command is given too few or too many arguments, or a flag that it does not take. */
export function checkUsage(command: CommandName, argumentCount: number, givenFlags: string[]): void {
  const { takes, least, most, flags }: CommandUsage = USAGES[command];
  if (argumentCount < least || argumentCount > most) throw usageError(`${command} takes ${takes}`);
  const stray = givenFlags.find((flag) => ![...COMMON_FLAGS, ...flags].includes(flag as FlagName));
  if (stray !== undefined) throw usageError(`${command} takes no --${stray}`);
}
