// The names that plain Node finds in a module.

import { extname } from 'node:path';
import type { Files } from '../files/files.js';
import { scanModule } from '../importers/scan.js';

export interface NodeNames {
  /** Every supported Node finds these. */
  certain: string[];
  /** These stand in files that one of Node's lexers may lose its way in. */
  versionDependent: string[];
}

/** Node's names for a CommonJS file, with those of the files that it re-exports. */
export function nodeNames(entry: string, files: Files): NodeNames {
  const certain = new Set<string>();
  const versionDependent = new Set<string>();
  const queue = new Map([[entry, true]]);
  for (const [path, isReached] of queue) {
    const facts = files.info(path);
    if (facts.format !== 'commonjs') continue;
    const isCertain = isReached && !facts.node.unusual && /^(?:\.c?js)?$/.test(extname(path));
    for (const { name } of facts.node.exports) (isCertain ? certain : versionDependent).add(name);
    for (const { specifier } of facts.node.reexports) {
      const target = files.resolve(specifier, path);
      if (target !== undefined && !target.startsWith('node:') && !queue.has(target)) queue.set(target, isCertain);
    }
  }
  return { certain: [...certain], versionDependent: [...versionDependent].filter((name) => !certain.has(name)) };
}

/** A module's own names in plain Node, and the specifiers that it passes on with `export *`. */
function ownNamesOf(path: string, files: Files): { names: string[]; stars: string[] } {
  if (path.startsWith('node:')) return { names: Object.keys(process.getBuiltinModule(path) ?? {}), stars: [] };
  if (files.info(path).format !== 'module') {
    const { certain, versionDependent } = nodeNames(path, files);
    return { names: [...certain, ...versionDependent], stars: [] };
  }
  const { exports, requests } = scanModule(files.source(path));
  const stars = requests.filter(({ isStar }) => isStar).map(({ specifier }) => specifier as string);
  return { names: exports.map(({ name }) => name), stars };
}

/** The names that `export *` of each specifier in the file `importer` passes on in plain Node. */
export function nodeStarNames(specifiers: string[], importer: string, files: Files): Set<string> {
  const found = new Set<string>();
  const queue = new Set(specifiers.map((specifier) => files.resolve(specifier, importer, 'import')));
  for (const path of queue) {
    if (path === undefined) continue;
    const { names, stars } = ownNamesOf(path, files);
    for (const name of names) found.add(name);
    for (const specifier of stars) queue.add(files.resolve(specifier, path, 'import'));
  }
  return found;
}
