// Completes a specifier that Node has refused, as a bundler does: `lodash/get` becomes `lodash/get.js`. Each candidate
// is a specifier that the host resolves, so a package's `exports` map has its say.

import { dirname, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readPackageJSON } from '../platform/fs/package-json.js';
import type { Resolved, Resolving } from './resolving.js';
import { isRelative } from './specifiers.js';

/** A specifier that Node accepts, and what it leads to. */
export type Completion = [specifier: string, resolved: Resolved];

const EXTENSIONS = ['.mjs', '.js', '.cjs', '.json'];

const withExtensions = (stem: string): string[] => EXTENSIONS.map((extension) => stem + extension);

/** Joins two parts of a specifier, and keeps the `./` that makes it relative. */
function joinSpecifier(directory: string, path: string): string {
  const specifier = posix.join(directory, path);
  return isRelative(directory) && !isRelative(specifier) ? `./${specifier}` : specifier;
}

function* firstThatResolves(candidates: string[], parentURL: string): Resolving<Completion | undefined> {
  for (const specifier of candidates) {
    const resolved = yield [specifier, parentURL];
    if (resolved) return [specifier, resolved];
  }
  return undefined;
}

/** Returns the candidates for the "main" field, if the directory has a package.json with one. */
function* mainCandidates(directory: string, parentURL: string): Resolving<string[]> {
  const manifest = yield [joinSpecifier(directory, 'package.json'), parentURL];
  const { main } = (manifest?.url.startsWith('file:') && readPackageJSON(dirname(fileURLToPath(manifest.url)))) || {};
  if (typeof main !== 'string') return [];
  const stem = joinSpecifier(directory, main);
  return [stem, ...withExtensions(stem), ...withExtensions(joinSpecifier(stem, 'index'))];
}

/** Tries the specifier with each extension, and then as a directory: its "main" file first, and then its index. */
export function* completeSpecifier(specifier: string, parentURL: string): Resolving<Completion | undefined> {
  // ./a/ and .. can only be directories.
  const isDirectory = /(?:\/|(?:^|\/)\.\.?)$/.test(specifier);
  const file = isDirectory ? undefined : yield* firstThatResolves(withExtensions(specifier), parentURL);
  if (file) return file;
  const mains = yield* mainCandidates(specifier, parentURL);
  return yield* firstThatResolves([...mains, ...withExtensions(joinSpecifier(specifier, 'index'))], parentURL);
}
