// Works out the loader's settings from the options, and from the way in which Node was started.

import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { cacheDirectory } from '../../src/platform/cache/cache-files.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { evalSource } from '../../src/platform/node/eval-source.js';
import { isInWatchMode } from '../../src/platform/node/private-api.js';
import { appOptions, type Options } from '../../src/platform/options.js';
import type { LoaderSettings } from './hooks/hooks.js';

/** Returns the file that Node runs for its argument, which may be a link, a directory, or lack its extension. */
function entryFile(argument: string): string {
  try {
    const isFile = statSync(argument, { throwIfNoEntry: false })?.isFile();
    return isFile ? realpathSync(argument) : createRequire(argument).resolve(argument);
  } catch {
    return argument;
  }
}

/** Returns where to look for the app's options: beside its entry, unless that is an installed tool such as Mocha. */
function appDirectories(): string[] {
  const [, argument] = process.argv;
  if (!argument || argument === '-') return [process.cwd()];
  const given = resolve(argument);
  const entries = isInNodeModules(given) ? [given, entryFile(given)] : [entryFile(given), given];
  return [...new Set(entries.map((file) => (isInNodeModules(file) ? process.cwd() : dirname(file))))];
}

/** A first start, or one in a container that is thrown away, finds no cache, and spends no time on saving bytecode. */
function bytecodeMode({ cache = true }: Options): LoaderSettings['bytecode'] {
  if (cache !== true) return 'off';
  try {
    const directory = cacheDirectory(cache, process.execPath);
    return directory !== undefined && existsSync(directory) && !isInWatchMode() ? 'read-write' : 'read';
  } catch {
    // Node's permission model may deny the look.
    return 'read';
  }
}

export function settingsFor(given: Options | undefined): LoaderSettings {
  const source = evalSource();
  const options = appOptions(source === undefined ? appDirectories() : process.cwd(), given, 'register()');
  return { options, evalSource: source, bytecode: bytecodeMode(options) };
}
