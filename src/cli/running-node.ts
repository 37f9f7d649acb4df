// Asks the running Node whether it links a name of a CommonJS module. Its lexer may find one that another Node's misses.

import { pathToFileURL } from 'node:url';
import type { Finding } from '../checking/finding.js';
import type { ModuleExports } from '../checking/module-exports.js';
import { Walk, type WalkResult } from '../checking/walk.js';
import type { NodeNames } from '../export-list/result/export-list.js';
import { nodeHas } from '../platform/node/versions.js';
import { standardKeys } from '../platform/syntax/names.js';
import type { Selection } from '../project/selection.js';
import { dataURL } from '../rewrite/data-url-facade.js';
import { Progress } from './terminal.js';

/** A module that comes first and throws keeps the real one from running. */
async function nodeLinks(path: string, name: string): Promise<boolean> {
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

/** Walks the import graph from a selection, with progress on a terminal. Drops the findings that this Node has not. */
export async function walkOnThisNode(selection: Selection, exports: ModuleExports): Promise<WalkResult> {
  const progress = new Progress();
  const result = new Walk(selection, exports).run((done, found) =>
    progress.update(`Checked ${done} of ${found} files found so far`),
  );
  progress.clear();
  const findings: Finding[] = [];
  for (const finding of result.findings) {
    const { kind, target = '', name = '' } = finding;
    const isAboutLexer =
      (kind === 'commonjs' || kind === 'member' || kind === 'type') && exports.formatOf(target) === 'commonjs';
    const isVersionDependent = isAboutLexer && exports.nodeNamesOf(target).versionDependent.includes(name);
    if (!isVersionDependent || !(await nodeLinks(target, name))) findings.push(finding);
  }
  return { ...result, findings };
}
