// What is known of a refused import, and what to do about it.

import type { FileExportList } from '../export-list/result/export-list.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { inertBuiltIn } from '../platform/node/built-ins.js';
import { nearestName } from '../runtime/nearest-name.js';
import type { LinkError } from './link-errors.js';
import type { ModuleExports } from './module-exports.js';

const LOADER = 'run Node with --import cjs-named/register';
const INSIDE_DEPENDENCY = `This import is inside a dependency: ${LOADER}.`;

/** Why a name does not seem to exist at all. Nothing, where it may. */
export function absenceOf(
  name: string,
  { names, complete, inherits }: Pick<FileExportList, 'names' | 'complete' | 'inherits'>,
): string | undefined {
  const listed = names.map((entry) => entry.name);
  if (listed.includes(name)) return undefined;
  const nearest = nearestName(name, listed);
  const hint = nearest === undefined ? '' : ` Did you mean '${nearest}'?`;
  if (complete && !inherits) return `The module has no such name.${hint}`;
  return hint ? `The module's text shows no such name.${hint}` : undefined;
}

function adviceForName({ kind, file, request, target = '', imported }: LinkError, exports: ModuleExports): string {
  const name = imported?.name as string;
  if (target.startsWith('node:')) {
    const names = Object.keys(inertBuiltIn(target) ?? {}).map((key) => ({ name: key, source: 'built-in' as const }));
    return absenceOf(name, { names, complete: true, inherits: false }) as string;
  }
  if (target.endsWith('.json')) return 'JSON has only a default export. Import that, and read the key off it.';
  if (name === 'default') return 'The module has no default export, and export * passes none on.';
  const absence = absenceOf(name, exports.exportListOf(target));
  if (absence !== undefined) return absence;
  if (kind === 'absent' && exports.commonJSBehind(target).length === 0) return 'The module has no such name.';
  if (kind === 'absent') return `It can only come from CommonJS through export *. Run cjs-named fix, or ${LOADER}.`;
  if (isInNodeModules(file)) return INSIDE_DEPENDENCY;
  const key = /^[\w$]+$/.test(name) ? name : `${JSON.stringify(name)}: value`;
  return `Write: import pkg from ${JSON.stringify(request.specifier)}; const { ${key} } = pkg; or ${LOADER}.`;
}

export function adviceFor(linkError: LinkError, exports: ModuleExports): string {
  const isInstalled = isInNodeModules(linkError.file);
  switch (linkError.kind) {
    case 'ambiguous':
      return 'Two export * give this name. Export the one that is meant by name.';
    case 'incomplete':
      return isInstalled
        ? INSIDE_DEPENDENCY
        : `Node completes no specifier. Write ${JSON.stringify(linkError.completed)}.`;
    case 'attribute':
      return isInstalled ? INSIDE_DEPENDENCY : 'Add: with { type: "json" }.';
    case 'asset':
      return 'Only a bundler can import such a file. Under Vite, add the cjs-named plugin.';
    case 'missing':
      return 'There is no such file.';
    default:
      return adviceForName(linkError, exports);
  }
}
