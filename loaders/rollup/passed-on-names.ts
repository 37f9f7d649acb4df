// Under `preserveModules`, a module with an `export *` of an entry point also exports the names that we have added there,
// and reads each from CommonJS for itself:
//
//   var one = import_hidden.one;
//
// That can throw, as the bundler may leave the import out, and in a cycle Rolldown reads too early. The module had no
// such name without us, and no other chunk imports it from there. So the name may be undefined, but it must not throw.

import type { ESTree } from 'meriyah';
import { nameOf, rangeOf } from '../../src/ast/nodes.js';
import { parseJavaScript } from '../../src/ast/parse.js';
import type { SourceEdit } from '../../src/rewrite/source-edit.js';
import type { OutputOptions, RenderedChunk } from './types.js';

/** Returns the `b` of `Object.defineProperty(exports, 'a', { get: function () { return b; } })`. */
function getterResults({ arguments: [target, , descriptor] }: ESTree.CallExpression): (ESTree.Node | null)[] {
  if (descriptor?.type !== 'ObjectExpression' || nameOf(target) !== 'exports') return [];
  return descriptor.properties.flatMap((property) => {
    const value = property.type === 'Property' ? property.value : undefined;
    const body = value?.type === 'FunctionExpression' || value?.type === 'ArrowFunctionExpression' ? value.body : null;
    if (body?.type !== 'BlockStatement') return [body ?? null];
    return body.body.map((statement) => (statement.type === 'ReturnStatement' ? statement.argument : null));
  });
}

/** Returns the `b` of `var a = b` in ES output, and of `exports.a = b` or a getter in CommonJS output. */
function exportedValues(statement: ESTree.Node): (ESTree.Node | null)[] {
  if (statement.type === 'VariableDeclaration') return statement.declarations.map(({ init }) => init);
  const expression = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  if (expression?.type === 'CallExpression') return getterResults(expression);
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
  for (const value of (program?.body ?? []).flatMap(exportedValues).reverse()) {
    if (value?.type !== 'MemberExpression' || !passedOn.delete(nameOf(value.property))) continue;
    edit.insertAfter(rangeOf(value).start, '(function () { try { return ');
    edit.insertAfter(rangeOf(value).end, '; } catch (error) {} })()');
  }
}
