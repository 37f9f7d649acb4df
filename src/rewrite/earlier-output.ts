// Recognises what we generated for an earlier build, in a library that is now bundled again.

import type { ESTree } from 'meriyah';
import { nodesAt, parseModule } from '../ast/outline.js';
import { rangeOf } from '../ast/parse.js';
import { References } from '../ast/references.js';
import type { ModuleRequest } from '../ast/requests.js';

const READER_METHODS = ['read', 'namespace'];

/** Whether the variable at `position` is the `ns` of `reader().read(ns, …)`. A minifier renames all but the method. */
function isGivenToReader(program: ESTree.Program, position: number): boolean {
  const [call, variable] = nodesAt(program, position).slice(-2);
  if (call.type !== 'CallExpression' || call.arguments[0] !== variable || call.arguments.length < 2) return false;
  const { object, property } = call.callee as Partial<ESTree.MemberExpression>;
  return object?.type === 'CallExpression' && property?.type === 'Identifier' && READER_METHODS.includes(property.name);
}

/** Returns the variable that gets the namespace, in `import * as ns` or `import().then((ns) => …)`, and its scope. */
function receiverOf(request: ModuleRequest, program: ESTree.Program): [name: string, scope: ESTree.Node[]] | undefined {
  if (request.isExport) return undefined;
  if (!request.isDynamic)
    return [request.namespace ?? '', program.body.filter(({ type }) => type !== 'ImportDeclaration')];
  const call = nodesAt(program, request.start).at(-3);
  const [callback] = call?.type === 'CallExpression' ? call.arguments : [];
  if (callback?.type !== 'FunctionExpression' && callback?.type !== 'ArrowFunctionExpression') return undefined;
  const [parameter] = callback.params;
  return parameter?.type === 'Identifier' && callback.body ? [parameter.name, [callback.body]] : undefined;
}

/** Returns the requests whose namespace only our reader gets. That finds any name by itself. */
export function requestsOfReader(source: string, requests: ModuleRequest[]): ModuleRequest[] {
  const mayHaveReader = requests.length > 0 && READER_METHODS.some((method) => source.includes(`().${method}(`));
  const program = mayHaveReader ? parseModule(source) : undefined;
  if (!program) return [];
  return requests.filter((request) => {
    const receiver = receiverOf(request, program);
    const uses = receiver ? new References(receiver[1], [receiver[0]]).references : [];
    return uses.length > 0 && uses.every(({ identifier }) => isGivenToReader(program, rangeOf(identifier).start));
  });
}
