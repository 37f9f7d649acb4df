// Asks the running Node whether it links a name of a CommonJS module. Its lexer may find one that another Node's misses.

import { pathToFileURL } from 'node:url';
import type { NodeNames } from '../export-list/result/export-list.js';
import { nodeHas } from '../platform/node/versions.js';
import { dataURL } from '../rewrite/data-url-facade.js';
import { standardKeys } from '../text/names.js';

/** A module that comes first and throws keeps the real one from running. */
export async function nodeLinks(path: string, name: string): Promise<boolean> {
  const probe = `import ${JSON.stringify(dataURL('throw 0'))}; import { ${JSON.stringify(name)} as x } from ${JSON.stringify(pathToFileURL(path).href)};`;
  return import(dataURL(probe)).then(
    () => true,
    (error) => error === 0,
  );
}

/** Returns a test for the names that the running Node detects in the module at `path`. */
export function nodeSees(path: string, { certain, versionDependent }: NodeNames): (name: string) => Promise<boolean> {
  const known = new Set([...standardKeys(nodeHas('moduleExportsKey')), ...certain]);
  return async (name) => known.has(name) || (versionDependent.includes(name) && nodeLinks(path, name));
}
