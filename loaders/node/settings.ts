// What the hooks need to know of the way in which Node was started.

import { realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { appOptions, type Options } from '../../src/options.js';
import { isInNodeModules } from '../../src/packages.js';
import { evalText } from '../../src/platform/eval-text.js';
import type { Settings } from './hooks.js';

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

export function settingsFor(given: Options | undefined): Settings {
  const text = evalText();
  return {
    options: appOptions(text === undefined ? appFolders() : process.cwd(), given, 'register()'),
    evalText: text,
  };
}
