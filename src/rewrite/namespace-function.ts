// Writes the function that gives a bundle one namespace of an external, with the keys that Node's lacks.

import type { CallStyle } from '../ast/usage-types.js';
import type { AddedFunctions } from './helpers.js';

/** This has each member that a namespace needs beyond the enumerable ones, with its style if it is called. */
export type NamespaceMembers = Map<string, CallStyle | undefined>;

/** `picker` names the function that picks the default. The copy is made once, so that it equals itself. */
export function namespaceBody(
  name: string,
  members: NamespaceMembers = new Map(),
  picker: string | undefined,
  functions: AddedFunctions,
): string {
  const called = [...members].flatMap(([member, style]) => (style === 'only' || style === 'exposed' ? member : []));
  const lists = [[...members.keys()], called].map((list) => JSON.stringify(list)).join(', ');
  let copy = `${functions.helper('namespaceOf')}(namespace, ${lists})`;
  if (picker)
    copy = `${functions.global('Object')}.defineProperty(${copy}, "default", { value: ${picker}(namespace.default) })`;
  return `return ${name}.made || (${name}.made = ${copy});`;
}
