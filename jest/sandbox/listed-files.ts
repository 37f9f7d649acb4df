// Finds the file of an import such as './add.js' in a listing of its directory. An ES package has hundreds of those, and
// one listing costs far less than a call of Jest's resolver for each.
//
// It answers only where there is nothing to resolve: a regular file has this very name, and no link is on the way to it.
// Jest's default resolver then gives the same, whatever its options.

import { readdirSync, realpathSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { isRelative } from '../../src/resolve/specifiers.js';

/** A directory counts as empty if it cannot be read, or if its real path is another. */
function regularFilesIn(directory: string): Set<string> {
  try {
    if (realpathSync.native(directory) !== directory) return new Set();
    const entries = readdirSync(directory, { withFileTypes: true });
    return new Set(entries.filter((entry) => entry.isFile()).map(({ name }) => name));
  } catch {
    return new Set();
  }
}

export class ListedFiles {
  /** The key is a directory. */
  private readonly listings = new Map<string, Set<string>>();

  /** Returns undefined if the specifier has to go to the resolver. */
  find(specifier: string, from: string): string | undefined {
    if (!isRelative(specifier) || !specifier.endsWith('js')) return undefined;
    const nameStart = specifier.lastIndexOf('/') + 1;
    const name = specifier.slice(nameStart);
    const directory = resolve(dirname(from), specifier.slice(0, nameStart));
    if (!this.listings.has(directory)) this.listings.set(directory, regularFilesIn(directory));
    if (!this.listings.get(directory)?.has(name)) return undefined;
    return directory.endsWith(sep) ? directory + name : directory + sep + name;
  }
}
