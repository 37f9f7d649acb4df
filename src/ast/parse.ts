// Parses a whole file of plain JavaScript, for the code that edits it.

import { type ESTree, parse } from 'meriyah';

export interface Range {
  start: number;
  end: number;
}

/** The parser sets both on every node, although its types do not promise that. */
export const rangeOf = (node: ESTree.Node): Range => node as Range;

/** Reads a name that is a word or a string, as in `export { a as b, a as 'b c' }`. */
export const nameOf = (node: ESTree.Node): string =>
  node.type === 'Identifier' ? node.name : String((node as ESTree.Literal).value);

/** With `preserveParens`, the range of an operand includes its parentheses. */
const OPTIONS = { next: true, validateRegex: false, preserveParens: true, ranges: { start: true, end: true } };

/** Returns undefined if the source is something else, such as TypeScript. It then must not be edited. */
export function parseJavaScript(
  source: string,
  sourceType: 'module' | 'commonjs',
  { jsx = false } = {},
): ESTree.Program | undefined {
  try {
    return parse(source, { ...OPTIONS, jsx, sourceType, webcompat: sourceType === 'commonjs' });
  } catch {
    return undefined;
  }
}

/** Returns the `a` of `((a))`. */
export function withoutParentheses(node: ESTree.Node): ESTree.Node {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}
