// Stand-ins for the global object and Node's built-in modules. Their shape is read off the real ones, and
// natives.ts says what the functions that matter do.

import { callUnknown } from '../interpreter/calls.js';
import { newArray } from '../operations/arrays.js';
import { atTime, COST, machine, spend } from '../state/machine.js';
import { addProperty } from '../state/objects.js';
import { Accessor, Fn, type Key, Obj, type Property, SCALAR, UNKNOWN, type Value } from '../state/values.js';
import { nativeConstructor, nativeFunction } from './models.js';

/** Globals whose absence tells a feature test that it runs in Node. */
const BROWSER_GLOBALS = new Set<Key>(['window', 'document', 'self', 'location', 'importScripts', 'XMLHttpRequest']);
const FOREIGN_GLOBALS = new Set<Key>(['define', 'Deno', 'Bun', 'YUI', 'requirejs', 'Components', 'ses', 'bootstrap']);
/** What other runtimes put on `process`. */
const FOREIGN_PROCESS_KEYS = new Set<Key>(['browser', 'type', '__nwjs']);

export function reflect(real: object): Obj {
  let object = machine.reflections.get(real);
  if (object) return object;
  spend(COST.object);
  if (typeof real === 'function') {
    const fn = new Fn(null, 0, undefined);
    fn.native = nativeFunction(real) ?? ((args, self) => callUnknown(self, args));
    fn.construct = nativeConstructor(real);
    object = fn;
  } else object = new Obj(null, 0, undefined);
  object.real = real;
  object.isOpen = hasChangingKeys(real);
  machine.reflections.set(real, object);
  if (real === globalThis) object.kind = 'global';
  const prototype = real === globalThis ? Object.prototype : Object.getPrototypeOf(real);
  object.prototype = prototype && reflect(prototype);
  return object;
}

/** These differ from process to process. */
const hasChangingKeys = (real: object): boolean => real === globalThis || real === process || real === process.env;

/** The keys of the real object that a stand-in has not shown yet. */
export function realKeys({ real }: Obj): Key[] {
  return real && real !== globalThis && real !== process.env ? Reflect.ownKeys(real) : [];
}

function globalValue(name: Key): Value {
  if (name === 'global' || name === 'globalThis') return reflect(globalThis);
  if (name === 'process') return reflect(process);
  if (name === 'Buffer') return reflect(Buffer);
  if (BROWSER_GLOBALS.has(name) && machine.task.settings.mayBeBrowser) return UNKNOWN;
  if (BROWSER_GLOBALS.has(name) || FOREIGN_GLOBALS.has(name)) return undefined;
  // The language's own globals are not enumerable. What else this process has, another may lack.
  const property = Object.getOwnPropertyDescriptor(globalThis, name);
  if (!property || property.enumerable || !('value' in property)) return UNKNOWN;
  return Object(property.value) === property.value ? reflect(property.value) : property.value;
}

function processValue(key: Key): Value {
  if (key === 'browser' && machine.task.settings.mayBeBrowser) return SCALAR;
  if (FOREIGN_PROCESS_KEYS.has(key)) return undefined;
  const { value } = Object.getOwnPropertyDescriptor(process, key) ?? {};
  const isFixed = key === 'env' || key === 'versions' || (typeof value === 'function' && key !== 'send');
  if (isFixed) return reflect(value);
  return typeof value === 'string' || typeof value === 'number' ? SCALAR : UNKNOWN;
}

function reflectValue(real: object, key: Key, property: PropertyDescriptor): Value {
  if (key === '__proto__' && property.get && property.set)
    return new Accessor(reflect(property.get), reflect(property.set));
  if (!('value' in property)) return UNKNOWN;
  const { value } = property;
  if (Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'string'))
    return atTime(0, () => newArray(value));
  if (Object(value) === value) return reflect(value);
  // A number or string may be another where the module runs.
  const isConstant =
    typeof value === 'symbol' || key === 'name' || real === Math || real === Number || real === process.versions;
  return isConstant ? value : SCALAR;
}

/** The property of a stand-in, made at its first use. No real getter is run. */
export function reflectProperty(object: Obj, key: Key): Property | undefined {
  const real = object.real as object;
  if (!hasChangingKeys(real) || key in Object.getPrototypeOf(real)) {
    const property = Object.getOwnPropertyDescriptor(real, key);
    return property && addProperty(object, key, reflectValue(real, key, property), !!property.enumerable);
  }
  const isEnumerable = real === process && Object.hasOwn(process, key);
  const property = addProperty(object, key, changingValue(real, key), isEnumerable);
  property.mayBeMissing = real !== globalThis || !(property.value instanceof Obj);
  return property;
}

function changingValue(real: object, key: Key): Value {
  if (real === globalThis) return globalValue(key);
  if (real === process) return processValue(key);
  return key === 'NODE_ENV' ? machine.task.settings.nodeEnv : SCALAR;
}
