// Replaces `import.meta` and `import()`, which a script cannot have, by the members of a `ModuleContext`.

import { rangeOf } from '../../../src/ast/nodes.js';
import type { ScopeAnalysis } from '../../../src/ast/scopes.js';
import type { SourceEdit } from '../../../src/rewrite/source-edit.js';
import { LINKER_SPECIFIER } from '../link/shape.js';

/** `context` is an expression for the module's context. */
export function useContext(edit: SourceEdit, { importMetas, importCalls }: ScopeAnalysis, context: string): void {
  for (const { start, end } of importMetas.map(({ node }) => rangeOf(node)))
    edit.replace(start, end, `${context}.meta`);
  for (const { start } of importCalls.map(({ node }) => rangeOf(node)))
    edit.replace(start, start + 'import'.length, `${context}.import`);
}

/**
 * Babel makes CommonJS of a module's imports and exports, but leaves its `import.meta`. Such a script keeps its own
 * `exports`, and `import.meta.url` becomes `$c$m().meta.url`. That function is hoisted, so the directives stay first.
 */
export function finishCompiledScript(edit: SourceEdit, found: ScopeAnalysis, prefix: string): void {
  const name = `${prefix}m`;
  useContext(edit, found, `${name}()`);
  const making = `module.require(${JSON.stringify(LINKER_SPECIFIER)}).context(module.filename)`;
  edit.append(`function ${name}(){return ${name}.made??=${making}}`);
}
