// Runs inside files that a host has compiled to CommonJS. The build turns this file into text.

import { requiredValue } from './markers.js';

/** Tells a module that was just compiled from one that was published as CommonJS, which Node never unwraps. */
const WAS_MODULE = Symbol.for('cjs-named.compiled');

export function tagAsCompiled(exported: object): void {
  Reflect.defineProperty(exported, WAS_MODULE, { value: true });
}

function isNamespace(value: object): boolean {
  const tag = Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value;
  return tag === 'Module' && !Object.getPrototypeOf(value) && !Object.isExtensible(value);
}

/** What Node's `require()` would have returned in place of the host's. */
export function unwrapped(required: Record<PropertyKey, unknown>): unknown {
  const isModule = Object(required) === required && (Object.hasOwn(required, WAS_MODULE) || isNamespace(required));
  return isModule ? requiredValue(required) : required;
}
