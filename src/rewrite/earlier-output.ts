// Recognises what we generated for an earlier build, in a library that is now bundled again.

import type { ESTree } from 'meriyah';
import { nodesAt, parseModule } from '../estree/outline.js';
import { rangeOf } from '../estree/parse.js';
import { References } from '../estree/references.js';

const READER_METHODS = ['read', 'namespace'];

/** Whether the variable at `position` is the `ns` of `reader().read(ns, …)`. A minifier renames all but the method. */
function isGivenToReader(program: ESTree.Program, position: number): boolean {
  const [call, variable] = nodesAt(program, position).slice(-2);
  if (call.type !== 'CallExpression' || call.arguments[0] !== variable || call.arguments.length < 2) return false;
  const { object, property } = call.callee as Partial<ESTree.MemberExpression>;
  return object?.type === 'CallExpression' && property?.type === 'Identifier' && READER_METHODS.includes(property.name);
}

/** Returns those of the imported namespaces that only our reader gets. It finds any name by itself. */
export function namespacesOfReader(source: string, variables: string[]): Set<string> {
  const mayHaveReader = variables.length > 0 && READER_METHODS.some((method) => source.includes(`().${method}(`));
  const program = mayHaveReader ? parseModule(source) : undefined;
  if (!program) return new Set();
  const code = program.body.filter(({ type }) => type !== 'ImportDeclaration');
  const found = new Set(variables);
  for (const { identifier } of new References(code, variables).references)
    if (found.has(identifier.name) && !isGivenToReader(program, rangeOf(identifier).start))
      found.delete(identifier.name);
  return found;
}
