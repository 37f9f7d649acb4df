// Under `preserveModules`, a module with an `export *` of an entry point also exports the names that we have added there,
// and reads each from CommonJS for itself:
//
//   var one = import_hidden.one;
//
// That can throw, as Rollup leaves the import out, and in a cycle Rolldown reads too early. The module had no such name
// without us, and no other chunk imports it from there. So the name may be undefined, but the module has to load.

import type { ESTree } from 'meriyah';
import { nameOf, parseJavaScript, rangeOf } from '../../src/estree/parse.js';
import type { SourceEdit } from '../../src/rewrite/source-edit.js';
import type { OutputOptions, RenderedChunk } from './types.js';

/** Returns the `b` of `var a = b` in ES output, and of `exports.a = b` in CommonJS output. */
function assignedValues(statement: ESTree.Node): (ESTree.Node | null)[] {
  if (statement.type === 'VariableDeclaration') return statement.declarations.map(({ init }) => init);
  const expression = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  return expression?.type === 'AssignmentExpression' ? [expression.right] : [];
}

export function guardPassedOnNames(
  [source, edit]: [string, SourceEdit],
  chunk: RenderedChunk,
  { format, preserveModules }: OutputOptions,
  addedNames: Set<string>,
): void {
  const passedOn = new Set(
    preserveModules && !chunk.isEntry ? chunk.exports.filter((name) => addedNames.has(name)) : [],
  );
  const program = passedOn.size > 0 ? parseJavaScript(source, format === 'es' ? 'module' : 'commonjs') : undefined;
  // The bundler writes these statements after all of the module's own, one for each name.
  for (const value of (program?.body ?? []).flatMap(assignedValues).reverse()) {
    if (value?.type !== 'MemberExpression' || !passedOn.delete(nameOf(value.property))) continue;
    edit.insertAfter(rangeOf(value).start, '(function () { try { return ');
    edit.insertAfter(rangeOf(value).end, '; } catch (error) {} })()');
  }
}
