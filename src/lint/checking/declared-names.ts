// Finds the names that a package's types promise its importers, and that Node cannot see in its CommonJS.

import { isRelative } from '../../resolve/specifiers.js';
import { declarationsFor } from '../project/installed-packages.js';
import type { PackageTypes } from '../project/package-types.js';
import type { Finding } from './finding.js';
import type { ProgramModules } from './program-modules.js';

/** Returns the names in a declaration file, and in those behind its `export *`. */
function declaredValues(root: string, types: PackageTypes): Set<string> {
  const names = new Set<string>();
  const paths = new Set([root]);
  for (const path of paths) {
    const { valueNames, stars } = types.at(path);
    for (const name of valueNames) names.add(name);
    for (const star of stars.filter(isRelative)) paths.add(declarationsFor(star, path) ?? root);
  }
  return names;
}

/** Throws if a declaration file cannot be read or parsed. */
export function declaredFindings(entry: string, declarations: string, exports: ProgramModules): Finding[] {
  const hidden = exports.formatOf(entry) === 'commonjs' ? exports.hiddenNamesOf(entry) : [];
  const declared = hidden.length > 0 ? declaredValues(declarations, exports.types) : undefined;
  const hiddenNames = hidden.filter((name) => declared?.has(name));
  if (hiddenNames.length === 0) return [];
  return [
    { kind: 'declared', isCertain: false, module: exports.moduleAt(entry), position: 0, target: entry, hiddenNames },
  ];
}
