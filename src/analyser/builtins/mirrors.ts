// Creates mirrors. A mirror is the abstract object that stands for a real built-in, such as `globalThis`, `Object.keys`
// or `require('path')`. Its properties are read off the real object on demand, and models.ts says what a call does.

import { callUnknown } from '../interpreter/calls.js';
import { newArray } from '../operations/arrays.js';
import { backdated } from '../state/branches.js';
import { COST, machine, spend } from '../state/machine.js';
import { addProperty } from '../state/objects.js';
import { Accessor, ANY_PRIMITIVE, Fn, type Key, Obj, type Property, UNKNOWN, type Value } from '../state/values.js';
import { callModelOf, constructModelOf } from './models.js';

/** A feature test such as `typeof window` tells from the absence of these that it runs in Node. */
const BROWSER_GLOBALS = new Set<Key>(['window', 'document', 'self', 'location', 'importScripts', 'XMLHttpRequest']);
/** Other runtimes and module loaders define these, and Node does not. */
const FOREIGN_GLOBALS = new Set<Key>(['define', 'Deno', 'Bun', 'YUI', 'requirejs', 'Components', 'ses', 'bootstrap']);
/** Other runtimes put these on `process`. */
const FOREIGN_PROCESS_KEYS = new Set<Key>(['browser', 'type', '__nwjs']);

/** Returns the mirror of a real built-in. Each pass has its own, as the module may change it. */
export function mirrorOf(real: object): Obj {
  let object = machine.mirrors.get(real);
  if (object) return object;
  spend(COST.object);
  if (typeof real === 'function') {
    const fn = new Fn(null, 0, undefined);
    fn.model = callModelOf(real) ?? ((args, self) => callUnknown(self, args));
    fn.construct = constructModelOf(real);
    object = fn;
  } else object = new Obj(null, 0, undefined);
  object.real = real;
  object.mayHaveUnknownKeys = variesByProcess(real);
  machine.mirrors.set(real, object);
  if (real === globalThis) object.kind = 'global';
  const prototype = real === globalThis ? Object.prototype : Object.getPrototypeOf(real);
  object.prototype = prototype && mirrorOf(prototype);
  return object;
}

/** Returns true for the objects whose keys may be different in the process that will run the module. */
const variesByProcess = (real: object): boolean => real === globalThis || real === process || real === process.env;

/** Returns the keys of the real object behind a mirror. Those of `globalThis` and `process.env` are left unknown. */
export function realKeys({ real }: Obj): Key[] {
  return real && real !== globalThis && real !== process.env ? Reflect.ownKeys(real) : [];
}

function globalValue(name: Key): Value {
  if (name === 'global' || name === 'globalThis') return mirrorOf(globalThis);
  if (name === 'process') return mirrorOf(process);
  if (name === 'Buffer') return mirrorOf(Buffer);
  if (BROWSER_GLOBALS.has(name) && machine.context.settings.mayBeBrowser) return UNKNOWN;
  if (BROWSER_GLOBALS.has(name) || FOREIGN_GLOBALS.has(name)) return undefined;
  // The language's own globals are non-enumerable data properties. Another process may lack any other of ours.
  const property = Object.getOwnPropertyDescriptor(globalThis, name);
  if (!property || property.enumerable || !('value' in property)) return UNKNOWN;
  return Object(property.value) === property.value ? mirrorOf(property.value) : property.value;
}

function processValue(key: Key): Value {
  if (key === 'browser' && machine.context.settings.mayBeBrowser) return ANY_PRIMITIVE;
  if (FOREIGN_PROCESS_KEYS.has(key)) return undefined;
  const { value } = Object.getOwnPropertyDescriptor(process, key) ?? {};
  const isAlwaysPresent = key === 'env' || key === 'versions' || (typeof value === 'function' && key !== 'send');
  if (isAlwaysPresent) return mirrorOf(value);
  return typeof value === 'string' || typeof value === 'number' ? ANY_PRIMITIVE : UNKNOWN;
}

/** Returns the abstract value for a real property. An array of strings, such as `http.METHODS`, is copied. */
function mirrorValue(real: object, key: Key, property: PropertyDescriptor): Value {
  if (key === '__proto__' && property.get && property.set)
    return new Accessor(mirrorOf(property.get), mirrorOf(property.set));
  if (!('value' in property)) return UNKNOWN;
  const { value } = property;
  if (Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'string'))
    return backdated(0, () => newArray(value));
  if (Object(value) === value) return mirrorOf(value);
  // Most numbers and strings may be different in the process that will run the module.
  const isConstant =
    typeof value === 'symbol' || key === 'name' || real === Math || real === Number || real === process.versions;
  return isConstant ? value : ANY_PRIMITIVE;
}

/** `--frozen-intrinsics` turns each method of a built-in prototype into a getter, which has the method as its `value`. */
function ownProperty(real: object, key: Key): PropertyDescriptor | undefined {
  const property = Object.getOwnPropertyDescriptor(real, key);
  const frozen = property?.get && Object.getOwnPropertyDescriptor(property.get, 'value');
  return frozen ? { value: frozen.value, enumerable: property.enumerable } : property;
}

/** Creates the property of a mirror at its first use. This never runs a real getter. */
export function mirrorProperty(object: Obj, key: Key): Property | undefined {
  const real = object.real as object;
  if (!variesByProcess(real) || key in Object.getPrototypeOf(real)) {
    const property = ownProperty(real, key);
    return property && addProperty(object, key, mirrorValue(real, key, property), !!property.enumerable);
  }
  const isEnumerable = real === process && Object.hasOwn(process, key);
  const property = addProperty(object, key, varyingValue(real, key), isEnumerable);
  property.mayBeMissing = real !== globalThis || !(property.value instanceof Obj);
  return property;
}

function varyingValue(real: object, key: Key): Value {
  if (real === globalThis) return globalValue(key);
  if (real === process) return processValue(key);
  return key === 'NODE_ENV' ? machine.context.settings.nodeEnv : ANY_PRIMITIVE;
}
