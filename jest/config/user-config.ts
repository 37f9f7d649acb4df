// Reads what a user's Jest config names: its preset, and the modules of its options.

import { isAbsolute, join, resolve } from 'node:path';
import { firstResolved, requireFile } from '../internals/jest-packages.js';

/** These are the options of a config or a preset that we look at. */
export interface UserConfig {
  rootDir?: string;
  preset?: string | null;
  runtime?: string;
  globals?: Record<string, unknown>;
  projects?: unknown[];
}

const PRESET_EXTENSIONS = ['', '.json', '.js', '.cjs', '.mjs'];

/** Fills in the `<rootDir>` at the start of a path, as Jest does. */
export const withRootDir = (name: string, rootDir: string): string =>
  name.startsWith('<rootDir>') ? resolve(rootDir, `./${name.slice('<rootDir>'.length)}`) : name;

export const resolveFromRoot = (specifiers: string[], rootDir: string): string | undefined =>
  firstResolved(specifiers.map((specifier) => [join(rootDir, 'index.js'), withRootDir(specifier, rootDir)]));

/** Returns the default export of a module that may have been compiled to CommonJS. */
export function defaultExportOf<Value>(path: string): Value {
  const loaded = requireFile(path) as { default?: Value };
  return loaded.default ?? (loaded as Value);
}

/** `ts-jest` may stand for `ts-jest/jest-preset.js`, and `./a` for `./a.json`. Returns undefined if none can be loaded. */
export function loadPreset(preset: string | null | undefined, rootDir: string): UserConfig | undefined {
  if (!preset) return {};
  const name = withRootDir(preset, rootDir);
  const stem = name.startsWith('.') || isAbsolute(name) ? name : `${name}/jest-preset`;
  const specifiers = [stem, `${stem}/index`].flatMap((each) => PRESET_EXTENSIONS.map((extension) => each + extension));
  const path = resolveFromRoot(specifiers, rootDir);
  try {
    return path === undefined ? undefined : defaultExportOf(path);
  } catch {
    // Jest reports a broken preset itself, and can wait for one that is asynchronous.
    return undefined;
  }
}
