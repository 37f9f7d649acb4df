// Says what the code right around an expression does with its value, where that takes no knowledge of variables.

import type { ESTree } from 'meriyah';
import type { Node } from '../nodes.js';
import type { NodePath } from '../scopes.js';
import { isWritten } from '../surroundings.js';

/**
 * call       a(), a`…`, @a                        member    a.b, const { b } = a
 * construct  new a, extends a, x instanceof a     has       'b' in a
 * element    <A />, jsx(A)                        keys      Object.keys(a), for (key in a)
 * test       if (a), a ?? b, a === undefined      values    a[key], { ...a }
 * optional   a?.b, a?.(), beside that use itself  write     a.b = 1 (a use of the member), or its variable is reassigned
 * typeof     typeof a                             export    export { a }
 * compare    a === b, a < b                       escape    anything else, such as unknown(a)
 */
export type UseKind =
  | 'call'
  | 'construct'
  | 'element'
  | 'test'
  | 'optional'
  | 'typeof'
  | 'compare'
  | 'member'
  | 'has'
  | 'keys'
  | 'values'
  | 'write'
  | 'export'
  | 'escape';

/** We know what these functions do with an object that is their argument. */
export const KNOWN_CALLS: ReadonlyMap<string | undefined, UseKind> = new Map([
  ['Object.keys', 'keys'],
  ['Object.getOwnPropertyNames', 'keys'],
  ['Reflect.ownKeys', 'keys'],
  ['Object.values', 'values'],
  ['Object.entries', 'values'],
  ['Object.is', 'compare'],
  ['Object.hasOwn', 'has'],
  ['Reflect.has', 'has'],
  ['Object.prototype.hasOwnProperty.call', 'has'],
  ['Boolean', 'test'],
]);
const COMPARISONS = new Set(['===', '!==', '==', '!=', '<', '<=', '>', '>=']);

const isNullish = (node: Node): boolean =>
  (node.type === 'Literal' && node.value === null) ||
  (node.type === 'Identifier' && node.name === 'undefined') ||
  (node.type === 'UnaryExpression' && node.operator === 'void');

function kindOfOperand({ operator, left, right }: ESTree.BinaryExpression, key: string): UseKind {
  if (COMPARISONS.has(operator)) return isNullish(left) || isNullish(right) ? 'test' : 'compare';
  if (operator === 'instanceof') return key === 'right' ? 'construct' : 'compare';
  return operator === 'in' && key === 'right' ? 'has' : 'escape';
}

/** Returns undefined where the value goes on, as into a variable or a call, and where it is dropped. */
export function kindOfUse(path: NodePath): UseKind | undefined {
  const { key } = path;
  const { node } = path.parent as NodePath;
  if (isWritten(path)) return 'write';
  if (key === 'superClass') return 'construct';
  switch (node.type) {
    case 'SwitchStatement':
    case 'SwitchCase':
      return 'compare';
    case 'TaggedTemplateExpression':
    case 'Decorator':
      return 'call';
    case 'NewExpression':
      return key === 'callee' ? 'construct' : 'escape';
    case 'JSXOpeningElement':
    case 'JSXClosingElement':
      return 'element';
    case 'UnaryExpression':
      if (node.operator === 'typeof') return 'typeof';
      return node.operator === '!' || node.operator === 'void' ? 'test' : 'escape';
    case 'BinaryExpression':
      return kindOfOperand(node, key);
    case 'ForInStatement':
      return 'keys';
    case 'SpreadElement':
      return 'values';
    default:
      // if (value), while (value), value ? a : b
      return key === 'test' ? 'test' : undefined;
  }
}
