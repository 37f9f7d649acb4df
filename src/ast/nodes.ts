// The syntax tree is ESTree, whichever parser has made it. These are its types, and the simplest questions about a node.

import type { ESTree } from 'meriyah';

/** A node that only TypeScript or Flow has, with those of its fields that we read. */
export interface TypeNode {
  type: `TS${string}` | 'TypeAlias' | 'OpaqueType' | 'InterfaceDeclaration';
  id?: Node;
  name?: string;
  body?: Node | Node[];
  parameter?: Node;
  argument?: Node;
  types?: Node[];
  expression?: Node;
  moduleReference?: TypeNode;
  returnType?: TypeNode;
  typeAnnotation?: TypeNode;
  asserts?: boolean;
  isExport?: boolean;
}

export type Node = ESTree.Node | TypeNode;

export type FunctionNode = ESTree.FunctionDeclaration | ESTree.FunctionExpression | ESTree.ArrowFunctionExpression;

export interface Range {
  start: number;
  end: number;
}

/** The parsers set both on every node, although their types do not promise that. */
export const rangeOf = (node: Node): Range => node as Range;

export const isFunction = (node: Node): node is FunctionNode =>
  node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression';

/** Whether a statement is one such as `'use strict'`. */
export const isDirective = (statement: Node): boolean =>
  'directive' in statement && typeof statement.directive === 'string';

/** Reads a name that is a word or a string, as in `export { a as b, a as 'b c' }`. */
export const nameOf = (node: Node): string =>
  node.type === 'Identifier' ? node.name : String((node as ESTree.Literal).value);

/** Returns the `a` of `((a))`. */
export function withoutParentheses(node: ESTree.Node): ESTree.Node {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}

/** Returns the value of a string literal, or of a template without substitutions. */
export function staticString(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  if (node?.type !== 'TemplateLiteral' || node.expressions.length > 0) return undefined;
  return node.quasis[0].value.cooked ?? undefined;
}

/** Returns the `b` of `a.b`, `a['b']`, `<a.b>` or `{ b: a }`, and undefined for a key that is computed at run time. */
export function keyOf(
  node: ESTree.MemberExpression | ESTree.JSXMemberExpression | ESTree.Property,
): string | undefined {
  const key = node.type === 'Property' ? node.key : node.property;
  const isWord = key.type === 'Identifier' || key.type === 'JSXIdentifier';
  return isWord && !('computed' in node && node.computed) ? key.name : staticString(key);
}

/** Returns 'Object.keys' for that expression, and undefined for any but such a chain of names. */
export function dottedName(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  const object = node.type === 'MemberExpression' ? dottedName(node.object) : undefined;
  return object && `${object}.${keyOf(node as ESTree.MemberExpression)}`;
}

/** Returns the identifiers that a pattern declares: `a` and `c` for `{ a, b: [c = d] }`. */
export function boundIdentifiers(pattern: Node | null | undefined): ESTree.Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundIdentifiers);
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundIdentifiers);
    case 'Property':
      return boundIdentifiers(pattern.value);
    case 'AssignmentPattern':
      return boundIdentifiers(pattern.left);
    case 'RestElement':
      return boundIdentifiers(pattern.argument);
    case 'TSParameterProperty':
      return boundIdentifiers(pattern.parameter);
    default:
      return [];
  }
}

/** Calls `visit` on each child of a node, with the field that holds it. */
export function forEachChild<Kind extends Node>(node: Kind, visit: (child: Kind, key: string) => void): void {
  for (const key in node) {
    const value = node[key] as Kind | (Kind | null)[] | null;
    if (typeof value !== 'object' || value === null) continue;
    if (Array.isArray(value)) {
      for (const item of value) if (item) visit(item, key);
    } else if (typeof value.type === 'string') visit(value, key);
  }
}
