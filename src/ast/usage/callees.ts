// Finds out which function a call leads to, as far as the file itself shows.

import type { ESTree } from 'meriyah';
import { type FunctionNode, isFunction, keyOf, type Node, nameOf, withoutParentheses } from '../nodes.js';
import type { NodePath, ScopeAnalysis, Variable } from '../scopes.js';
import { isWritten } from '../surroundings.js';

/** Compilers turn a JSX element or a template's component into a call of one of these. A bundler may add a number. */
const ELEMENT_FACTORY =
  /^_*(?:jsxs?|jsxDEV|createElement|h|createVNode|createBlock|createComponent|ssrRenderComponent)[$\d]*$/;

/** Whether a declaration gives its variable a value. `let a` does not, and neither does `let a = null`. */
function assigns({ node, parent }: NodePath): boolean {
  if (node.type !== 'VariableDeclarator') return true;
  if (!node.init) return parent?.key === 'left';
  return !(node.init.type === 'Literal' && node.init.value === null);
}

/** Counts the places that give a variable a value. */
export const writeCountOf = (variable: Variable, scopes: ScopeAnalysis): number =>
  variable.declarations.filter(assigns).length + scopes.referencesTo(variable).filter(isWritten).length;

/** This is false for a method or a generator, whose calls we cannot follow. */
export const isPlainFunction = ({ node, key }: NodePath): boolean =>
  isFunction(node) && !node.generator && key !== 'value';

function functionAt(parent: NodePath, key: string, written: Node): NodePath<FunctionNode> | undefined {
  const node = withoutParentheses(written as ESTree.Node);
  return isFunction(node) ? { node, parent, key, scope: parent.scope, isErased: false } : undefined;
}

/** Returns the function that an expression is, or that it names if that variable never changes. */
export function calledFunction(callee: NodePath, scopes: ScopeAnalysis): NodePath<FunctionNode> | undefined {
  if (callee.node.type !== 'Identifier') return functionAt(callee.parent as NodePath, callee.key, callee.node);
  const variable = callee.scope.lookUp(callee.node.name);
  if (variable?.declarations.length !== 1) return undefined;
  const [declaration] = variable.declarations;
  const { node } = declaration;
  // A function is also the declaration of its parameters, which lie in its own scope.
  const isNamed = node.type === 'FunctionDeclaration' && variable.scope.node !== node;
  const initial = node.type === 'VariableDeclarator' && node.id.type === 'Identifier' ? node.init : undefined;
  const found = isNamed ? { ...declaration, node } : initial && functionAt(declaration, 'init', initial);
  if (!found) return undefined;
  const isConstant = Reflect.get(declaration.parent?.node ?? {}, 'kind') === 'const';
  return isConstant || writeCountOf(variable, scopes) === 1 ? found : undefined;
}

/** Whether a callee is the `jsx` of `jsx(A)`, `_jsx(A)` or `(0, runtime.jsx)(A)`. */
export function isElementFactory({ node, scope }: NodePath): boolean {
  const inner = withoutParentheses(node as ESTree.Node);
  const callee = inner.type === 'SequenceExpression' ? inner.expressions[inner.expressions.length - 1] : inner;
  if (callee.type === 'MemberExpression') return ELEMENT_FACTORY.test(keyOf(callee) ?? '');
  if (callee.type !== 'Identifier') return false;
  const declaration = scope.lookUp(callee.name)?.declarations[0].node;
  return ELEMENT_FACTORY.test(declaration?.type === 'ImportSpecifier' ? nameOf(declaration.imported) : callee.name);
}
