// The names that plain Node finds in a module.

import { extname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { scanModule } from '../importers/scan.js';
import type { Files } from './files.js';

export interface NodeNames {
  /** Every supported Node finds these. */
  certain: string[];
  /** These stand in files that one of Node's lexers may lose its way in. */
  doubtful: string[];
}

/** Node's names for a CommonJS file, with those of the files that it re-exports. */
export function nodeNames(entry: string, files: Files): NodeNames {
  const certain = new Set<string>();
  const doubtful = new Set<string>();
  const queue = new Map([[entry, true]]);
  for (const [path, isReached] of queue) {
    const facts = files.facts(path);
    if (facts.format !== 'commonjs') continue;
    const isCertain = isReached && !facts.node.unusual && /^(?:\.c?js)?$/.test(extname(path));
    for (const { name } of facts.node.exports) (isCertain ? certain : doubtful).add(name);
    for (const { specifier } of facts.node.reexports) {
      const target = files.resolve(specifier, path);
      if (target !== undefined && !target.startsWith('node:') && !queue.has(target)) queue.set(target, isCertain);
    }
  }
  return { certain: [...certain], doubtful: [...doubtful].filter((name) => !certain.has(name)) };
}

/** The names that `export *` of each specifier in `importerURL` passes on in plain Node. */
export function nodeStarNames(specifiers: string[], importerURL: string, files: Files): Set<string> {
  const names = new Set<string>();
  const importer = fileURLToPath(importerURL.startsWith('file:') ? importerURL : pathToFileURL('importer'));
  const queue = new Set(specifiers.map((specifier) => files.resolve(specifier, importer, 'import')));
  for (const path of queue) {
    if (path === undefined) continue;
    if (path.startsWith('node:')) {
      for (const name of Object.keys(process.getBuiltinModule(path) ?? {})) names.add(name);
    } else if (files.facts(path).format === 'module') {
      const { exports, requests } = scanModule(files.text(path));
      for (const { name } of exports) names.add(name);
      for (const { isStar, specifier } of requests)
        if (isStar) queue.add(files.resolve(specifier as string, path, 'import'));
    } else {
      const { certain, doubtful } = nodeNames(path, files);
      for (const name of [...certain, ...doubtful]) names.add(name);
    }
  }
  return names;
}
