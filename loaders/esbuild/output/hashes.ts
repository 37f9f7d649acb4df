// esbuild works out the `[hash]` in a file's name before we edit the file. This gives a new hash to each file that we
// have edited, and to each that imports one, so that two files which differ never have the same name.

import { basename, dirname } from 'node:path';
import type { BuildOptions, Metafile } from 'esbuild';
import { type OutputFiles, sha1 } from './files.js';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const ANY_HASH = /[A-Z2-7]{8}/g;

/** Turns `[name]-[hash]` into a pattern that captures the hash in a file's path. */
function patternFor(template: string): RegExp {
  const parts = basename(template).split(/(\[(?:dir|name|hash|ext)\])/);
  const sources = parts.map((part, index) => {
    if (index % 2 === 0) return part.replace(/\W/g, '\\$&');
    return part === '[hash]' ? `(${ANY_HASH.source})` : '[^/]*';
  });
  return new RegExp(`(?:^|/)${sources.join('')}\\.[^./]+$`);
}

/** Returns the hash in the name of each output that has one. */
function hashesByName({ outputs, inputs }: Metafile, options: BuildOptions): Map<string, string> {
  const { entryNames = '', chunkNames = '[name]-[hash]', splitting, entryPoints, outfile } = options;
  // A hash in the name of a directory is left as it is, since other files may lie there.
  const templates = [entryNames, splitting ? chunkNames : ''].filter((each) => !dirname(each).includes('[hash]'));
  const patterns = templates.filter((each) => each.includes('[hash]')).map(patternFor);
  // A word in capitals, as in change-PASSWORD.js, only looks like a hash.
  const usersNames = patterns.length > 0 ? JSON.stringify([entryPoints, outfile, Object.keys(inputs)]) : '';
  const hashes = new Map<string, string>();
  for (const name of Object.keys(outputs)) {
    const found = patterns.map((pattern) => pattern.exec(name)?.[1]).find(Boolean);
    if (found && !usersNames.includes(found)) hashes.set(name, found);
  }
  return hashes;
}

/** Returns an output and all that it imports, at any depth. */
function reachedFrom(name: string, { outputs }: Metafile): string[] {
  const reached = new Set([name]);
  for (const each of reached) for (const { path } of outputs[each].imports) if (path in outputs) reached.add(path);
  return [...reached];
}

/** Returns the new hashes by the old ones. */
function newHashes(files: OutputFiles, editedNames: string[], options: BuildOptions): Map<string, string> {
  const hashes = hashesByName(files.metafile, options);
  const digests = new Map(
    hashes.size > 0 ? editedNames.map((name) => [name, sha1(files.read(name) ?? '').toString('hex')]) : [],
  );
  const replacements = new Map<string, string>();
  for (const [name, old] of hashes) {
    const edits = reachedFrom(name, files.metafile).flatMap((each) => digests.get(each) ?? []);
    const bytes = sha1([old, ...edits].join()).subarray(0, old.length);
    if (edits.length > 0) replacements.set(old, Array.from(bytes, (byte) => ALPHABET[byte % ALPHABET.length]).join(''));
  }
  return replacements;
}

/**
 * Renames the files, and returns their new paths. A hash is made from the sources, so none of them can have it: where it
 * stands, esbuild has put it, and in just this way. The new one is as long, so no position moves.
 */
export function renewHashes(files: OutputFiles, editedNames: string[], options: BuildOptions): string[] {
  const replacements = newHashes(files, editedNames, options);
  if (replacements.size === 0) return [];
  const anyOld = new RegExp([...replacements.keys()].join('|'), 'g');
  const renewed = (text: string): string => text.replace(anyOld, (old) => replacements.get(old) as string);
  const { metafile } = files;
  const moved: string[] = [];
  for (const [name, { imports }] of Object.entries(metafile.outputs)) {
    const isRenamed = renewed(name) !== name;
    const mayHaveHash = isRenamed || imports.some(({ path }) => renewed(path) !== path);
    const source = mayHaveHash ? files.read(name) : undefined;
    if (source === undefined) continue;
    files.write(name, renewed(source));
    if (!isRenamed) continue;
    files.move(name, renewed(name));
    moved.push(files.pathOf(renewed(name)));
  }
  metafile.outputs = JSON.parse(renewed(JSON.stringify(metafile.outputs)));
  return moved;
}
