// Puts an expression in the place of a use of an imported variable, in the form that the syntax around it allows.

import { rangeOf } from '../ast/nodes.js';
import type { NodePath, Reference } from '../ast/scopes.js';
import { isShorthand } from '../ast/surroundings.js';
import type { SourceEdit } from '../text/edit/source-edit.js';

/** Whether an expression starts the `a.b` of `new a.b()` or `@a.b`, where a call would be read in another way. */
export function takesNoCall(start: NodePath): boolean {
  let path = start;
  while (path.key === 'object' || path.key === 'tag') path = path.parent as NodePath;
  const above = path.parent?.node.type;
  return above === 'Decorator' || (above === 'NewExpression' && path.key === 'callee');
}

export const isExported = ({ parent }: Reference): boolean => parent?.node.type === 'ExportSpecifier';

/** Whether only a variable can stand there: in `export { a }`, and in JSX for anything but `<a.b>`. */
export const needsVariable = (reference: Reference, expression: string): boolean =>
  isExported(reference) || (reference.node.type === 'JSXIdentifier' && !/^[\w$.]+$/.test(expression));

export function replaceUse(edit: SourceEdit, source: string, use: NodePath, expression: string): void {
  const { start, end } = rangeOf(use.node);
  const written = source.slice(start, end);
  if (expression === written) return;
  const above = use.parent?.node;
  let code = expression.includes('(') && takesNoCall(use) ? `(${expression})` : expression;
  // `{ __proto__ }` makes a key, but `{ __proto__: a }` would set the prototype.
  if (isShorthand(use)) code = `${written === '__proto__' ? '["__proto__"]' : written}: ${code}`;
  else if (above?.type === 'ExportSpecifier' && rangeOf(above.exported).start === start) code += ` as ${written}`;
  edit.replace(start, end, code);
}
