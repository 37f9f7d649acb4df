// Finds the package that a file belongs to.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const withoutBOM = (text: string): string => (text.startsWith('\ufeff') ? text.slice(1) : text);

/** A folder, and each folder above it. */
export function* directoriesUp(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    if (dirname(folder) === folder) return;
  }
}

export function manifestText(folder: string): string | undefined {
  const path = join(folder, 'package.json');
  return existsSync(path) ? withoutBOM(readFileSync(path, 'utf8')) : undefined;
}

function manifestField(text: string | undefined, field: string): string | undefined {
  try {
    const value = text === undefined ? undefined : JSON.parse(text)[field];
    return typeof value === 'string' ? value : undefined;
  } catch {
    // Node reports a broken package.json itself.
    return undefined;
  }
}

const types = new Map<string, string | undefined>();

/** The "type" of the nearest package.json. */
export function packageType(folder: string): string | undefined {
  if (!types.has(folder)) {
    const text = manifestText(folder);
    const isLast = text !== undefined || dirname(folder) === folder || /[\\/]node_modules$/.test(dirname(folder));
    types.set(folder, isLast ? manifestField(text, 'type') : packageType(dirname(folder)));
  }
  return types.get(folder);
}

const INSTALLED_PACKAGE = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)(?=[\\/])/s;

/** The folder of the installed package that a file belongs to. All files that are not installed share ''. */
export const packageRoot = (file: string): string => INSTALLED_PACKAGE.exec(file)?.[0] ?? '';

/** The name under which a file's package is installed, or else the name in its package.json. */
export function packageName(file: string): string | undefined {
  const installed = INSTALLED_PACKAGE.exec(file);
  if (installed) return installed[1].replace('\\', '/');
  for (const folder of directoriesUp(dirname(file))) {
    const name = manifestField(manifestText(folder), 'name');
    if (name !== undefined) return name;
  }
  return undefined;
}

export const isInNodeModules = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);

/** Whether an option that is `true` or a list of packages applies to a file. */
export function appliesTo(choice: boolean | readonly string[] | undefined, file: string): boolean {
  return typeof choice === 'object' ? choice.length > 0 && choice.includes(packageName(file) ?? '') : choice === true;
}
