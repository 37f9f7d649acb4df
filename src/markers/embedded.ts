// This code runs inside files that a host has compiled to CommonJS. The build turns it into a string, `MARKERS_TEXT`.

import { requiredValue } from './markers.js';

/** This tag tells an ES module that the host has compiled from one published as CommonJS, which Node never unwraps. */
const WAS_MODULE = Symbol.for('cjs-named.compiled');

export function tagAsCompiled(exported: object): void {
  Reflect.defineProperty(exported, WAS_MODULE, { value: true });
}

function isNamespace(value: object): boolean {
  const tag = Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value;
  return tag === 'Module' && !Object.getPrototypeOf(value) && !Object.isExtensible(value);
}

/** Takes the result of the host's `require()`, and returns what Node's would have, given the module's markers. */
export function unwrapped(required: Record<PropertyKey, unknown>): unknown {
  const isModule = Object(required) === required && (Object.hasOwn(required, WAS_MODULE) || isNamespace(required));
  return isModule ? requiredValue(required) : required;
}
