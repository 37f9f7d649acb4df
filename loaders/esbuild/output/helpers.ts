// Extends two of the helpers that esbuild writes into a bundle. A minifier renames them, so each is known by its shape.

import type { ESTree } from 'meriyah';
import { rangeOf, withoutParentheses } from '../../../src/ast/nodes.js';
import { helperSource } from '../../../src/rewrite/helpers.js';
import { requiredValue } from '../../../src/runtime/values/markers.js';
import type { ParsedOutput } from './parsed-output.js';

const quote = JSON.stringify;

const isNamed = (node: ESTree.Node, name: string): boolean => node.type === 'Identifier' && node.name === name;

/** Whether a node is `typeof name !== "undefined"`, or its minified form. */
function testsVariable(node: ESTree.Node, name: string): boolean {
  const left = node.type === 'BinaryExpression' ? node.left : undefined;
  return left?.type === 'UnaryExpression' && left.operator === 'typeof' && isNamed(left.argument, name);
}

/** Matches `typeof require !== "undefined" ? require : typeof Proxy !== "undefined" ? … : …`. */
function isRequireTest(node: ESTree.Node): node is ESTree.ConditionalExpression {
  if (node.type !== 'ConditionalExpression' || node.alternate.type !== 'ConditionalExpression') return false;
  const { test, consequent, alternate } = node;
  return testsVariable(test, 'require') && isNamed(consequent, 'require') && testsVariable(alternate.test, 'Proxy');
}

/** Returns the imports that a `require` needs, and an expression for it. For Node it is a real one. */
function requireSource(peers: string[] | 'node', variable: string): [imports: string, made: string] {
  if (peers === 'node')
    return [`import { createRequire as ${variable}0 } from "node:module";`, `${variable}0(import.meta.url)`];
  const imports = peers.map((peer, index) => `import * as ${variable}${index} from ${quote(peer)};`);
  const cases = peers.map((peer, index) => `if (id === ${quote(peer)}) return requiredOf(${variable}${index});`);
  const refusal = `throw new Error('Dynamic require of "' + id + '" is not supported');`;
  return [imports.join(''), `function (id) {\n${[helperSource('requiredOf'), ...cases, refusal].join('\n')}\n}`];
}

/** Makes `__require`, which throws "Dynamic require of … is not supported" if there is no `require`, fall back on ours. */
export function supplyRequire(output: ParsedOutput, peers: string[] | 'node'): void {
  // The helpers stand before all code of the user's, but a banner may have these words too.
  const test = output.nodesWith('typeof require').flat().find(isRequireTest);
  if (!test) return;
  const finder = `${output.prefix}require`;
  const [imports, made] = requireSource(peers, finder);
  output.edit.blank(rangeOf(test).start, rangeOf(test.consequent).end, `1?${finder}()`);
  output.edit.append(`${imports}function ${finder}() { return typeof require !== "undefined" ? require : ${made}; }`);
}

/** Matches the `copyProps(defineProperty({}, "__esModule", { value: true }), mod)` that `__toCommonJS(mod)` returns. */
function isCopyOfNamespace(node: ESTree.Node, parameters: ESTree.Node[]): boolean {
  if (node.type !== 'CallExpression' || node.arguments.length !== 2 || parameters.length !== 1) return false;
  const [marking, copied] = node.arguments;
  const [object, key] = marking.type === 'CallExpression' ? marking.arguments : [];
  const isMarking = object?.type === 'ObjectExpression' && key?.type === 'Literal' && key.value === '__esModule';
  return isMarking && copied.type === 'Identifier' && isNamed(parameters[0], copied.name);
}

/** Returns what the function of `var a = (…) => …` returns, if it does nothing else. */
function returnedBy({ init }: ESTree.VariableDeclarator): [value: ESTree.Node, parameters: ESTree.Node[]] | undefined {
  if ((init?.type !== 'ArrowFunctionExpression' && init?.type !== 'FunctionExpression') || !init.body) return undefined;
  if (init.body.type !== 'BlockStatement') return [withoutParentheses(init.body), init.params];
  const [first] = init.body.body;
  return first?.type === 'ReturnStatement' && first.argument ? [first.argument, init.params] : undefined;
}

/** Makes `__toCommonJS`, through which `require()` gets a bundled ES module, honour the markers. */
export function honourMarkers(output: ParsedOutput): void {
  const helpers = output.nodesWith('"__esModule"').flatMap(([, , declarator]) => {
    const returned = declarator?.type === 'VariableDeclarator' ? returnedBy(declarator) : undefined;
    return returned && isCopyOfNamespace(...returned) ? [returned] : [];
  });
  const [copy, [parameter] = []] = helpers[0] ?? [];
  if (!copy) return;
  const { start, end } = rangeOf(copy);
  const call = `${output.prefix}cjs(${(parameter as ESTree.Identifier).name})`;
  output.edit.blank(start, end, call);
  output.edit.append(`function ${call} { return (${requiredValue})(${output.source.slice(start, end)}); }`);
}
