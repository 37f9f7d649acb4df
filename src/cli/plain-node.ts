// Whether the running Node, without our loader, links a name of a CommonJS module.

import { pathToFileURL } from 'node:url';
import type { LinkError } from '../checking/link-errors.js';
import type { ModuleExports } from '../checking/module-exports.js';
import type { NodeNames } from '../export-list/result/export-list.js';
import { nodeHas } from '../platform/node/versions.js';
import { standardKeys } from '../platform/syntax/names.js';
import { dataURL } from '../rewrite/data-url-facade.js';

/** Asks Node to link the import. A module that comes first and throws keeps the real one from running. */
async function links(path: string, name: string): Promise<boolean> {
  const probe = `import ${JSON.stringify(dataURL('throw 0'))}; import { ${JSON.stringify(name)} as x } from ${JSON.stringify(pathToFileURL(path).href)};`;
  return import(dataURL(probe)).then(
    () => true,
    (error) => error === 0,
  );
}

export function nodeSees(path: string, { certain, versionDependent }: NodeNames): (name: string) => Promise<boolean> {
  const known = new Set([...standardKeys(nodeHas('moduleExportsKey')), ...certain]);
  return async (name) => known.has(name) || (versionDependent.includes(name) && links(path, name));
}

/** The refusals that the running Node really has: its lexer may find a name that another Node's does not. */
export async function confirmed(linkErrors: LinkError[], exports: ModuleExports): Promise<LinkError[]> {
  const real: LinkError[] = [];
  for (const linkError of linkErrors) {
    const { kind, target = '', imported } = linkError;
    if (kind !== 'commonjs' || !(await nodeSees(target, exports.nodeNamesOf(target))(imported?.name as string)))
      real.push(linkError);
  }
  return real;
}
