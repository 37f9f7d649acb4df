// Stand-ins for the global object and Node's built-in modules. Their shape is read off the real ones, and
// natives.ts says what the functions that matter do.

import { callUnknown } from './calls.js';
import { machine } from './machine.js';
import { nativeConstructor, nativeFunction } from './natives.js';
import { addProperty, newArray } from './objects.js';
import { Fn, type Key, Obj, type Property, SCALAR, UNKNOWN, type Value } from './values.js';

/** Globals whose absence tells a feature test that it runs in Node. */
const BROWSER_GLOBALS = new Set(['window', 'document', 'self', 'location', 'importScripts', 'XMLHttpRequest']);
const FOREIGN_GLOBALS = new Set(['define', 'Deno', 'Bun', 'YUI', 'requirejs', 'Components', 'ses', 'bootstrap']);

export function reflect(real: object): Obj {
  let object = machine.reflections.get(real);
  if (object) return object;
  if (typeof real === 'function') {
    const fn = new Fn(null, 0, undefined);
    fn.native = nativeFunction(real) ?? ((args, self) => callUnknown(self, args));
    fn.construct = nativeConstructor(real);
    object = fn;
  } else object = new Obj(null, 0, undefined);
  object.real = real;
  machine.reflections.set(real, object);
  if (real === globalThis) object.kind = 'global';
  else {
    const prototype = Object.getPrototypeOf(real);
    object.prototype = prototype && reflect(prototype);
  }
  return object;
}

function globalValue(name: Key): Value {
  if (name === 'global' || name === 'globalThis') return reflect(globalThis);
  if (name === 'process') return reflect(process);
  if (name === 'Buffer') return reflect(Buffer);
  if (BROWSER_GLOBALS.has(name as string)) return machine.settings.mayBeBrowser ? UNKNOWN : undefined;
  if (FOREIGN_GLOBALS.has(name as string)) return undefined;
  // The language's own globals are not enumerable. What else this process has, another may lack.
  const property = Object.getOwnPropertyDescriptor(globalThis, name);
  if (!property || property.enumerable || !('value' in property)) return UNKNOWN;
  return Object(property.value) === property.value ? reflect(property.value) : property.value;
}

/** The property of a stand-in, made at its first use. No real getter is run. */
export function reflectProperty(object: Obj, key: Key): Property | undefined {
  const real = object.real as object;
  if (object.kind === 'global') return addProperty(object, key, globalValue(key), false);
  if (real === process.env) {
    return addProperty(object, key, key === 'NODE_ENV' ? machine.settings.nodeEnv : SCALAR, false);
  }
  if (real === process && key === 'browser' && machine.settings.mayBeBrowser)
    return addProperty(object, key, SCALAR, false);
  const property = Object.getOwnPropertyDescriptor(real, key);
  if (!property || key === '__proto__') return undefined;
  const { value } = property;
  let reflected: Value = UNKNOWN;
  if (real !== process && Array.isArray(value) && value.every((item) => typeof item === 'string'))
    reflected = newArray(value);
  else if (
    Object(value) === value &&
    (real !== process || typeof value === 'function' || key === 'env' || key === 'versions')
  ) {
    reflected = reflect(value);
  } else if (Object(value) !== value && 'value' in property) {
    // A number or string may be another where the module runs.
    reflected =
      typeof value === 'symbol' || key === 'name' || real === Math || real === Number || real === process.versions
        ? value
        : SCALAR;
  }
  return addProperty(object, key, reflected, !!property.enumerable);
}

export function readGlobal(name: string): Value {
  if (name === 'undefined') return undefined;
  const global = reflect(globalThis);
  const { value } = global.properties.get(name) ?? (reflectProperty(global, name) as Property);
  return value;
}
