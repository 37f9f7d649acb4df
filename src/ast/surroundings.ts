// Answers questions about the place where an expression stands: what wraps it, and whether it is sure to run.

import type { ESTree } from 'meriyah';
import { isFunction, keyOf, type Node, rangeOf } from './nodes.js';
import type { NodePath } from './scopes.js';

/** These have the value of the expression inside them: `(a)`, `a?.b` as a whole, `a as B`, `a!`. */
const WRAPPERS = new Set([
  'ParenthesizedExpression',
  'ChainExpression',
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSTypeAssertion',
  'TSInstantiationExpression',
]);
/** A child in one of these fields may never run. */
const CONDITIONAL_FIELDS = new Set(['consequent', 'alternate', 'cases', 'handler', 'update']);

/** Returns the outermost expression that only wraps this one. */
export function withWrappers(path: NodePath): NodePath {
  let outer = path;
  while (outer.parent && WRAPPERS.has(outer.parent.node.type)) outer = outer.parent;
  return outer;
}

/** Whether an expression is the `a` of `typeof a`. */
export function isTypeofOperand(path: NodePath): boolean {
  const above = withWrappers(path).parent?.node;
  return above?.type === 'UnaryExpression' && above.operator === 'typeof';
}

/** Returns the `b` of `a.b` and `<a.b>`, given the `a`. */
export function memberNameOf({ key, parent }: NodePath): string | undefined {
  const member = key === 'object' ? parent?.node : undefined;
  return member?.type === 'MemberExpression' || member?.type === 'JSXMemberExpression' ? keyOf(member) : undefined;
}

/** Whether a variable is the `a` of `{ a }` or `{ a = 1 }`. */
export function isShorthand({ key, parent }: NodePath): boolean {
  const above = (key === 'left' && parent?.node.type === 'AssignmentPattern' ? parent.parent : parent)?.node;
  return above?.type === 'Property' && above.shorthand;
}

/** Whether an expression is assigned or deleted: `a = 1`, `a++`, `[a] = b`, `for (a of b)`, `delete a.b`. */
export function isWritten(path: NodePath): boolean {
  const { key, parent } = withWrappers(path);
  const above = parent?.node;
  if (key === 'left') return above?.type !== 'BinaryExpression' && above?.type !== 'LogicalExpression';
  if (above?.type === 'Property') return key === 'value' && parent?.parent?.node.type === 'ObjectPattern';
  if (above?.type === 'UnaryExpression') return above.operator === 'delete';
  return above?.type === 'UpdateExpression' || above?.type === 'ArrayPattern' || above?.type === 'RestElement';
}

/** Whether an expression is the very start of a statement. */
export function startsStatement(start: NodePath): boolean {
  const position = rangeOf(start.node).start;
  for (let path = start.parent; path && rangeOf(path.node).start === position; path = path.parent)
    if (path.node.type === 'ExpressionStatement') return true;
  return false;
}

/** Returns the call in `value.method(…)`, given the path of the value. */
export function methodCallOn(value: NodePath, method: string): NodePath<ESTree.CallExpression> | undefined {
  const { key, parent: member } = withWrappers(value);
  if (key !== 'object' || member?.node.type !== 'MemberExpression' || keyOf(member.node) !== method) return undefined;
  const call = member.key === 'callee' ? member.parent : undefined;
  return call?.node.type === 'CallExpression' ? { ...call, node: call.node } : undefined;
}

/** Whether a promise, or one that `then` makes of it, has a handler for its failure. */
function hasFailureHandler(start: NodePath): boolean {
  for (let promise: NodePath | undefined = start; promise; promise = methodCallOn(promise, 'then')) {
    if (methodCallOn(promise, 'catch') || methodCallOn(promise, 'then')?.node.arguments.length === 2) return true;
  }
  return false;
}

/**
 * Whether the program expects that an expression may fail: it stands in a `try`, or it is a promise with a handler, or
 * it stands in a callback of such a promise.
 */
export function isGuarded(start: NodePath): boolean {
  let isInCallback = false;
  for (let path = start; path.parent; path = path.parent) {
    const parent = path.parent.node;
    if (parent.type === 'TryStatement' && path.key === 'block' && parent.handler) return true;
    if ((path === start || isInCallback) && hasFailureHandler(path)) return true;
    isInCallback ||= isFunction(path.node);
  }
  return false;
}

/** Whether a node may be skipped although its parent runs. */
function mayBeSkipped(key: string, parent: Node): boolean {
  if (CONDITIONAL_FIELDS.has(key) || isFunction(parent)) return true;
  if (key === 'body') return /^(?:While|For\w*|Labeled)Statement$/.test(parent.type);
  if (key === 'value')
    return (parent.type === 'PropertyDefinition' || parent.type === 'AccessorProperty') && !parent.static;
  if (key === 'right' && parent.type === 'AssignmentExpression') return ['??=', '||=', '&&='].includes(parent.operator);
  if (key === 'right') return parent.type === 'LogicalExpression' || parent.type === 'AssignmentPattern';
  return key !== 'object' && key !== 'callee' && isInOptionalChain(parent);
}

/** Whether a member or a call comes at or after a `?.`. */
function isInOptionalChain(node: Node): boolean {
  if (node.type === 'MemberExpression') return !!node.optional || isInOptionalChain(node.object);
  return node.type === 'CallExpression' && (!!node.optional || isInOptionalChain(node.callee));
}

/** Returns the branches, loop bodies and function bodies around a node, from the innermost outwards. */
export function branchesAround(start: NodePath): Node[] {
  const branches: Node[] = [];
  let belowKey = '';
  for (let path = start; path.parent; path = path.parent) {
    // A parameter's decorator runs with the class, and not with the method.
    const runsWithClass = path.key === 'params' && belowKey === 'decorators';
    if (!runsWithClass && mayBeSkipped(path.key, path.parent.node)) branches.push(path.node);
    belowKey = path.key;
  }
  return branches;
}
