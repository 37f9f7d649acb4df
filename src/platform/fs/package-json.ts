// Reads package.json files.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The fields that we use. They are as the package's author wrote them, so their types are not to be trusted. */
export interface PackageJSON {
  name?: unknown;
  version?: unknown;
  private?: unknown;
  type?: unknown;
  main?: unknown;
  module?: unknown;
  browser?: unknown;
  types?: unknown;
  typings?: unknown;
  bin?: unknown;
  exports?: unknown;
  imports?: unknown;
  dependencies?: Record<string, unknown>;
  devDependencies?: Record<string, unknown>;
  scripts?: Record<string, unknown>;
  peerDependencies?: Record<string, unknown>;
  peerDependenciesMeta?: Record<string, { optional?: unknown } | undefined>;
  'cjs-named'?: unknown;
}

export const withoutBOM = (source: string): string => (source.startsWith('\ufeff') ? source.slice(1) : source);

/** Throws if the source is no JSON. */
export const parsePackageJSON = (source: string): PackageJSON => Object(JSON.parse(withoutBOM(source)));

export function packageJSONSource(directory: string): string | undefined {
  const path = join(directory, 'package.json');
  return existsSync(path) ? readFileSync(path, 'utf8') : undefined;
}

/** Returns undefined if the directory has no package.json. A broken one has no fields: Node reports that itself. */
export function readPackageJSON(directory: string): PackageJSON | undefined {
  const source = packageJSONSource(directory);
  try {
    return source === undefined ? undefined : parsePackageJSON(source);
  } catch {
    return {};
  }
}
