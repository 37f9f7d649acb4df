// Completes a specifier as a bundler does, after Node has refused it. Each try is a specifier that the host resolves,
// so a package's `exports` map has its say.

import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Resolved } from '../loader/graph/module-graph.js';
import type { Resolving } from '../loader/reexports/star-exports.js';
import { withoutBOM } from '../platform/fs/packages.js';

const EXTENSIONS = ['.mjs', '.js', '.cjs', '.json'];
const PACKAGE_SUBPATH = /^(?:@[^/:]+\/)?[^@./#:][^/:]*\/./;

export const isRelative = (specifier: string): boolean => /^\.\.?(?:\/|$)/.test(specifier);

export const isSubpath = (specifier: string): boolean => PACKAGE_SUBPATH.test(specifier);

function mainIn({ url }: Resolved): string | undefined {
  try {
    const { main } = JSON.parse(withoutBOM(readFileSync(fileURLToPath(url), 'utf8')));
    return typeof main === 'string' ? main : undefined;
  } catch {
    return undefined;
  }
}

function joined(folder: string, path: string): string {
  const specifier = posix.join(folder, path);
  return isRelative(folder) && !isRelative(specifier) ? `./${specifier}` : specifier;
}

const withExtensions = (stem: string): string[] => EXTENSIONS.map((extension) => stem + extension);

function* firstOf(specifiers: string[], parentURL: string): Resolving<[string, Resolved] | undefined> {
  for (const specifier of specifiers) {
    const resolved = yield [specifier, parentURL];
    if (resolved) return [specifier, resolved];
  }
  return undefined;
}

/** The completed specifier, and what it leads to: a file with an extension, or a folder's main or index file. */
export function* complete(specifier: string, parentURL: string): Resolving<[string, Resolved] | undefined> {
  const isFolder = /(?:\/|(?:^|\/)\.\.?)$/.test(specifier);
  const file = isFolder ? undefined : yield* firstOf(withExtensions(specifier), parentURL);
  if (file) return file;
  const manifest = yield [joined(specifier, 'package.json'), parentURL];
  const main = manifest && mainIn(manifest);
  const stem = main === undefined ? undefined : joined(specifier, main);
  const mains = stem === undefined ? [] : [stem, ...withExtensions(stem), ...withExtensions(joined(stem, 'index'))];
  return yield* firstOf([...mains, ...withExtensions(joined(specifier, 'index'))], parentURL);
}
