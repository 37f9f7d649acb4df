// Reads and checks the options that every adapter takes, from its caller or from the "cjs-named" key of the app's package.json.

import { join, resolve } from 'node:path';
import { codedError, messageOf } from './diagnostics/errors.js';
import { packageJSONSource, parsePackageJSON } from './fs/package-json.js';
import { directoriesUp } from './fs/packages.js';

/** These options say how a module's export list is found. */
export interface ListingOptions {
  /** Runs a module in a child process to get its keys: any whose list is incomplete, or the listed packages. Default: false. */
  evaluate?: boolean | readonly string[];
  /** How long that process may take, in milliseconds. Default: 10000. */
  evaluateTimeout?: number;
  /** The value of `process.env.NODE_ENV` that picks among a module's branches. Default: the real one. */
  nodeEnv?: string;
  /** A folder for the cache, or false for none. Default: node_modules/.cache/cjs-named. */
  cache?: boolean | string;
}

export interface Options extends ListingOptions {
  /**
   * Says when the default import of a module with `__esModule` is its `exports.default`: with `'safe'` for an importer
   * that could only fail otherwise, with `'auto'` for any whose use points to it, with `'bundler'` always, and with
   * `'node'` never. The packages in a list get `'bundler'`, and all others `'safe'`. Default: `'safe'`.
   */
  interop?: 'safe' | 'auto' | 'bundler' | 'node' | readonly string[];
  /** What importing an absent name gives. Default: `'error'`. */
  missing?: 'error' | 'undefined';
  /** Whether a static import that Node refuses is tried as a bundler would. Default: true. */
  repair?: boolean;
}

export interface StubOptions extends ListingOptions {
  /** Whether reserved words such as `delete` are exported. Default: true. */
  reservedWords?: boolean;
}

/** Says what an option takes, in words and as a test. @internal */
export type OptionRule = [expected: string, accepts: (value: unknown) => boolean];

/** @internal */
export const isNameList = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => typeof item === 'string' && item !== '');

const RULES: Record<keyof Options, OptionRule> = {
  cache: ['true, false or a folder', (value) => typeof value === 'boolean' || (typeof value === 'string' && !!value)],
  evaluate: ['true, false or a list of package names', (value) => typeof value === 'boolean' || isNameList(value)],
  evaluateTimeout: ['a whole number of milliseconds above 0', (value) => Number.isInteger(value) && Number(value) > 0],
  interop: [
    "'safe', 'auto', 'bundler', 'node' or a list of package names",
    (value) => ['safe', 'auto', 'bundler', 'node'].includes(value as string) || isNameList(value),
  ],
  missing: ["'error' or 'undefined'", (value) => value === 'error' || value === 'undefined'],
  nodeEnv: ['a string', (value) => typeof value === 'string'],
  repair: ['true or false', (value) => typeof value === 'boolean'],
};

const optionError = (message: string): Error => codedError('ERR_CJS_NAMED_OPTION', message, TypeError);

const show = (value: unknown): string =>
  typeof value === 'object' || typeof value === 'string' ? JSON.stringify(value) : String(value);

/** Returns the options that are set, or throws an error that names the wrong one. @internal */
export function checkOptions<T extends Options>(
  given: T | undefined,
  where: string,
  extra?: Record<string, OptionRule>,
): T {
  if (given === undefined) return {} as T;
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw optionError(`The cjs-named options in ${where} must be an object, not ${show(given)}`);
  }
  const rules: Record<string, OptionRule> = { ...RULES, ...extra };
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [key, value] of entries) {
    if (!Object.hasOwn(rules, key)) {
      throw optionError(
        `Unknown cjs-named option "${key}" in ${where}. The options are ${Object.keys(rules).join(', ')}`,
      );
    }
    const [expected, accepts] = rules[key];
    if (!accepts(value))
      throw optionError(`The cjs-named option "${key}" in ${where} must be ${expected}, not ${show(value)}`);
  }
  return Object.fromEntries(entries) as T;
}

/** Returns the checked options in one package.json, or undefined if it has no "cjs-named" key. */
function optionsInPackageJSON(directory: string, source: string): Options | undefined {
  // Most files lack the key, and need no parsing.
  if (!source.includes('"cjs-named"')) return undefined;
  const path = join(directory, 'package.json');
  let given: unknown;
  try {
    given = parsePackageJSON(source)['cjs-named'];
  } catch (error) {
    throw optionError(`Cannot read the cjs-named options in ${path}: ${messageOf(error)}`);
  }
  if (given === undefined) return undefined;
  const options = checkOptions(given as Options, path);
  return typeof options.cache === 'string' ? { ...options, cache: resolve(directory, options.cache) } : options;
}

/** Returns the options in the nearest package.json that has any, from `start` upwards. */
function nearestOptions(start: string): Options | undefined {
  for (const directory of directoriesUp(resolve(start))) {
    let source: string | undefined;
    try {
      source = packageJSONSource(directory);
    } catch {
      // A directory that may not be read, as under Node's permission model, ends the search.
      break;
    }
    const options = source === undefined ? undefined : optionsInPackageJSON(directory, source);
    if (options) return options;
  }
  return undefined;
}

/**
 * Returns the options in the app's package.json, overridden by the `given` ones. Of several directories, the first that
 * leads to any options counts. `where` names the caller in an error, and `extra` has the rules for its own options.
 * @internal
 */
export function appOptions<T extends Options>(
  directories: string | string[],
  given: T | undefined,
  where: string,
  extra?: Record<string, OptionRule>,
): T {
  let stored: Options | undefined;
  for (const directory of [directories].flat()) stored ??= nearestOptions(directory);
  return { ...stored, ...checkOptions(given, where, extra) };
}
