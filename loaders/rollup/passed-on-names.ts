// Under `preserveModules`, a module with an `export *` of an entry point also exports the names that we have added there,
// and reads each from CommonJS for itself:
//
//   var one = import_hidden.one;
//
// That can throw, as the bundler may leave the import out, and in a cycle Rolldown reads too early. So the name is taken
// from the entry point's chunk instead.

import type { ESTree } from 'meriyah';
import { forEachChild, keyOf, rangeOf } from '../../src/ast/nodes.js';
import { parseAnyJavaScript } from '../../src/ast/parse.js';
import { ScopeAnalysis } from '../../src/ast/scopes.js';
import type { SourceEdit } from '../../src/text/edit/source-edit.js';
import { memberSource, nameSource } from '../../src/text/names.js';
import { specifierOfChunk } from './bundler.js';
import type { RenderedChunk } from './types.js';

const quote = JSON.stringify;

/** Returns the `a.b` that a statement of the bundler's exports: in `var b = a.b`, `exports.b = a.b`, or a getter. */
function exportedMember(statement: ESTree.Node): ESTree.MemberExpression | undefined {
  const expression = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  let value: ESTree.Node | null | undefined;
  if (statement.type === 'VariableDeclaration' && statement.declarations.length === 1)
    value = statement.declarations[0].init;
  else if (expression?.type === 'AssignmentExpression') value = expression.right;
  else if (expression?.type === 'CallExpression' && expression.arguments[2]?.type === 'ObjectExpression') {
    const nodes: ESTree.Node[] = [expression.arguments[2]];
    for (const node of nodes) forEachChild(node, (child) => nodes.push(child));
    value = nodes.find(({ type }) => type === 'MemberExpression');
  }
  return value?.type === 'MemberExpression' ? value : undefined;
}

/** `entryOf` returns the chunk of the entry point to which we have added a name. */
export function passNamesOn(
  [source, edit]: [string, SourceEdit],
  chunk: RenderedChunk,
  format: string,
  entryOf: (name: string) => RenderedChunk | undefined,
): void {
  const passedOn = new Set(chunk.isEntry ? [] : chunk.exports.filter(entryOf));
  const program = passedOn.size > 0 ? parseAnyJavaScript(source) : undefined;
  if (!program) return;
  if (format !== 'es' && format !== 'cjs') {
    dropUnimported(program, edit, passedOn);
    return;
  }
  // The bundler writes these statements after all of the module's own, one for each name.
  for (const statement of program.body.toReversed()) {
    const member = exportedMember(statement);
    const name = member && keyOf(member);
    if (name === undefined || !passedOn.delete(name)) continue;
    const from = quote(specifierOfChunk(entryOf(name) as RenderedChunk, chunk));
    const { start, end } = rangeOf(statement);
    const getter = `function () { return ${memberSource(`require(${from})`, name)}; }`;
    if (statement.type !== 'VariableDeclaration')
      edit.replaceKeepingLines(
        start,
        end,
        `Object.defineProperty(exports, ${quote(name)}, { enumerable: true, get: ${getter} });`,
      );
    else {
      const variable = rangeOf(statement.declarations[0].id);
      edit.replace(
        start,
        end,
        `import { ${nameSource(name)} as ${source.slice(variable.start, variable.end)} } from ${from};`,
      );
    }
  }
}

/** In `amd` and `system` output no import can be added. The module had no such name without us, and must still load. */
function dropUnimported(program: ESTree.Program, edit: SourceEdit, names: Set<string>): void {
  const scopes = new ScopeAnalysis(program);
  const nodes: ESTree.Node[] = [program];
  for (const node of nodes) {
    forEachChild(node, (child) => nodes.push(child));
    if (node.type !== 'MemberExpression' || node.object.type !== 'Identifier' || !names.has(keyOf(node) ?? ''))
      continue;
    const isUnimported =
      /Exports(?:\$\d+)?$/.test(node.object.name) && scopes.globalReferences(node.object.name).length > 0;
    if (isUnimported) edit.replace(rangeOf(node).start, rangeOf(node).end, 'undefined');
  }
}
