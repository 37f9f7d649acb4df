// What the hooks need to know of the way in which Node was started.

import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { cacheDirectory } from '../../src/platform/cache/cache-files.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { evalText } from '../../src/platform/node/eval-source.js';
import { appOptions, type Options } from '../../src/platform/options.js';
import type { Settings } from './hooks/hooks.js';

/** The file that Node runs for its argument, which may be a link, a folder, or a name without its extension. */
function entryFile(argument: string): string {
  try {
    const isFile = statSync(argument, { throwIfNoEntry: false })?.isFile();
    return isFile ? realpathSync(argument) : createRequire(argument).resolve(argument);
  } catch {
    return argument;
  }
}

/** The app is where its entry is, unless that is an installed tool such as a test runner. */
function appFolders(): string[] {
  const [, argument] = process.argv;
  if (!argument || argument === '-') return [process.cwd()];
  const given = resolve(argument);
  const places = isInNodeModules(given) ? [given, entryFile(given)] : [entryFile(given), given];
  return [...new Set(places.map((file) => (isInNodeModules(file) ? process.cwd() : dirname(file))))];
}

/** A first start, or one in a container that is thrown away, finds no cache and spends nothing on later ones. */
function warmCacheOf({ cache = true }: Options): string | undefined {
  try {
    const folder = cache === true ? cacheDirectory(cache, process.execPath) : undefined;
    return folder !== undefined && existsSync(folder) ? folder : undefined;
  } catch {
    // Node's permission model may deny the look.
    return undefined;
  }
}

export function settingsFor(given: Options | undefined): Settings {
  const text = evalText();
  const options = appOptions(text === undefined ? appFolders() : process.cwd(), given, 'register()');
  return { options, evalText: text, warmCache: warmCacheOf(options) };
}
