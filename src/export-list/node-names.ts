// Finds the names that plain Node links, without us.

import { scanModule } from '../imports/scan.js';
import { mayBePlainCommonJSPath } from '../platform/fs/extensions.js';
import type { Files } from '../resolve/files/files.js';
import { StarWalk } from '../resolve/star-walk.js';
import type { NodeNames } from './result/export-list.js';

/** Returns what Node's lexer detects in a CommonJS file and in the files that it re-exports. */
export function nodeNames(entry: string, files: Files): NodeNames {
  const certain = new Set<string>();
  const versionDependent = new Set<string>();
  // Each file comes with whether every Node finds the re-export that leads to it.
  const queue = new Map([[entry, true]]);
  for (const [path, isAlwaysReached] of queue) {
    const info = files.info(path);
    if (info.format !== 'commonjs') continue;
    const isCertain = isAlwaysReached && !info.node.unusual && mayBePlainCommonJSPath(path);
    for (const { name } of info.node.exports) (isCertain ? certain : versionDependent).add(name);
    for (const { specifier } of info.node.reexports) {
      const target = files.resolve(specifier, path);
      if (target !== undefined && !target.startsWith('node:') && !queue.has(target)) queue.set(target, isCertain);
    }
  }
  return { certain: [...certain], versionDependent: [...versionDependent].filter((name) => !certain.has(name)) };
}

/** Returns the names that any Node may find in a module itself, and the specifiers of its `export *` statements. */
function ownExportsOf(path: string, files: Files): { names: string[]; starSpecifiers: string[] } {
  if (path.startsWith('node:')) return { names: Object.keys(process.getBuiltinModule(path) ?? {}), starSpecifiers: [] };
  if (files.info(path).format !== 'module') {
    const { certain, versionDependent } = nodeNames(path, files);
    return { names: [...certain, ...versionDependent], starSpecifiers: [] };
  }
  const { exports, requests } = scanModule(files.source(path));
  const starSpecifiers = requests.filter(({ isStar }) => isStar).map(({ specifier }) => specifier as string);
  return { names: exports.map(({ name }) => name), starSpecifiers };
}

/** Returns the names that the file `barrel` gets in plain Node from `export *` of these specifiers. */
export function nodeStarNames(specifiers: string[], barrel: string, files: Files): Set<string> {
  const found = new Set<string>();
  const walk = new StarWalk(barrel, specifiers);
  for (const star of walk) {
    const path = files.resolve(star.specifier, star.barrel, 'import');
    if (path === undefined || !walk.isFirstVisit(path)) continue;
    const { names, starSpecifiers } = ownExportsOf(path, files);
    for (const name of names) found.add(name);
    walk.descend(path, starSpecifiers);
  }
  return found;
}
