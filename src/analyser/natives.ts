// What the language's built-in functions do to keys, lists of names and strings.

import { EventEmitter } from 'node:events';
import { inherits } from 'node:util';
import { reflect } from './built-ins.js';
import { call, callUnknown, construct } from './calls.js';
import { arrayNatives, collectionNatives, newCollection } from './list-natives.js';
import { force, join, machine } from './machine.js';
import { objectNatives } from './object-natives.js';
import { define, forEachTarget, get, itemsOf, newArray, newFunction, newObject } from './objects.js';
import { truthOf } from './operators.js';
import { isPrimitive, type Native, Obj, SCALAR, UNKNOWN, type Value } from './values.js';

export type NativeTable = [real: unknown, native: Native][];

const MAX_TEXT_LENGTH = 2000;
/** A repeated group, or many repeats, can make a regex take longer than any budget. */
const MAY_BACKTRACK = /\)[*+{]|(?:[*+{][^*+{]*){3}/;

const listOf = (value: Value): Value[] => (value == null ? [] : itemsOf(value));

/** The real value of a primitive, a regex or a list of primitives; else UNKNOWN. */
function toReal(value: Value): unknown {
  const forced = force(value, false);
  if (isPrimitive(forced)) return typeof forced === 'string' && forced.length > MAX_TEXT_LENGTH ? UNKNOWN : forced;
  if (!(forced instanceof Obj)) return UNKNOWN;
  if (forced.kind === 'regex') {
    const source = get(forced, 'source') as string;
    return MAY_BACKTRACK.test(source) ? UNKNOWN : new RegExp(source, get(forced, 'flags') as string);
  }
  if (forced.kind === 'array' && typeof get(forced, 'length') === 'number') {
    const items = itemsOf(forced);
    return items.every(isPrimitive) ? items : UNKNOWN;
  }
  if (!('closure' in forced)) return UNKNOWN;
  // The callback of replace()
  return (...args: Value[]) => {
    const result = call(forced, undefined, args.filter(isPrimitive));
    if (isPrimitive(result)) return result;
    throw new RangeError('not known');
  };
}

/** A function of strings and numbers that changes nothing: where its inputs are known, the real one is run. */
function pure(real: (...args: never[]) => unknown, otherwise: Value): NativeTable[0] {
  const native: Native = (args, self) => {
    const { steps } = machine;
    try {
      const inputs = [self instanceof Obj && self.real ? undefined : self, ...args].map(toReal);
      if (inputs.includes(UNKNOWN)) return otherwise;
      const result = Reflect.apply(real, inputs[0], inputs.slice(1));
      if (Array.isArray(result)) return newArray([...result]);
      return typeof result === 'string' && result.length > MAX_TEXT_LENGTH ? SCALAR : (result as Value);
    } catch (error) {
      // Only a callback takes steps, and it may have run out of them.
      if (machine.steps > steps && (error as Error).message !== 'not known') throw error;
      return otherwise;
    }
  };
  return [real, native];
}

function pureNatives(): NativeTable {
  const from = (holder: object, names: string, otherwise: Value): NativeTable =>
    names.split(' ').map((name) => pure(Reflect.get(holder, name), otherwise));
  const texts =
    'at charAt charCodeAt concat endsWith includes indexOf lastIndexOf replace replaceAll slice startsWith substr substring toLocaleLowerCase toLocaleUpperCase toLowerCase toString toUpperCase trim trimEnd trimStart';
  return [
    ...from(String.prototype, texts, SCALAR),
    ...from(String.prototype, 'match split', UNKNOWN),
    ...from(Array.prototype, 'includes indexOf join', SCALAR),
    ...from(RegExp.prototype, 'test', SCALAR),
    ...from(Math, 'abs ceil floor max min pow round', SCALAR),
    ...from(globalThis, 'Number String parseInt isNaN', SCALAR),
    ...from(String, 'fromCharCode', SCALAR),
    ...from(Number.prototype, 'toString', SCALAR),
  ];
}

function functionNatives(): NativeTable {
  const bind: Native = ([self, ...bound], fn) => {
    const result = newFunction((args) => call(fn, self, [...bound, ...args]));
    result.construct = (args) => construct(fn, [...bound, ...args]);
    return result;
  };
  return [
    [Function.prototype.call, ([self, ...args], fn) => call(fn, self, args)],
    [Function.prototype.apply, ([self, args], fn) => call(fn, self, listOf(args))],
    [Function.prototype.bind, bind],
    [Function.prototype.toString, () => SCALAR],
    [Reflect.apply, ([fn, self, args]) => call(fn, self, listOf(args))],
    [Reflect.construct, ([fn, args, newTarget]) => construct(fn, listOf(args), newTarget ?? fn)],
    [Function, functionFromText],
    [Boolean, ([value]) => truthOf(value) ?? SCALAR],
    [Symbol, () => Symbol()],
    [Symbol.for, ([name]) => (typeof name === 'string' ? Symbol.for(name) : Symbol())],
    [JSON.stringify, () => SCALAR],
  ];
}

/** `Function('return this')` is the old way to the global object. */
const functionFromText: Native = ([text]) =>
  typeof text === 'string' && /^return this;?$/.test(text) ? newFunction(() => reflect(globalThis)) : UNKNOWN;

const startEmitter: Native = (_, self) => {
  forEachTarget(self, undefined, (object) => {
    for (const key of Object.keys(new EventEmitter())) define(object, key, UNKNOWN);
  });
  return undefined;
};

function nodeNatives(): NativeTable {
  const listeners = ['on', 'once', 'setMaxListeners'] as const;
  const inherit: Native = ([type, base]) => {
    forEachTarget(type, base, (object) => define(object, 'super_', base, false));
    forEachTarget(get(type, 'prototype'), base, (object, isOnly) => {
      object.prototype = isOnly ? get(base, 'prototype') : join(object.prototype, get(base, 'prototype'));
    });
    return undefined;
  };
  return [
    [EventEmitter, startEmitter],
    [inherits, inherit],
    ...listeners.map((name): NativeTable[0] => [EventEmitter.prototype[name], (_, self) => self]),
  ];
}

let functions: Map<unknown, Native> | undefined;

export function nativeFunction(real: unknown): Native | undefined {
  functions ??= new Map([
    ...objectNatives(),
    ...arrayNatives(),
    ...collectionNatives(),
    ...functionNatives(),
    ...pureNatives(),
    ...nodeNatives(),
  ]);
  return functions.get(real);
}

/** What `new` does. It is given the arguments and the class that was named after `new`. */
export function nativeConstructor(real: unknown): Native | undefined {
  const instanceOf = (newTarget: Value): Obj => newObject(get(newTarget, 'prototype'));
  if (real === Object) return (_, newTarget) => instanceOf(newTarget);
  if (real === Function) return functionFromText;
  if (real === Array) return nativeFunction(Array);
  if (real === Map || real === Set || real === WeakMap || real === WeakSet) {
    return ([items], newTarget) =>
      newCollection(instanceOf(newTarget), listOf(items), real === Map || real === WeakMap);
  }
  // A proxy has its target's keys, unless its handler says otherwise.
  if (real === Proxy)
    return ([target, handler]) =>
      get(handler, 'ownKeys') === undefined ? join(target, UNKNOWN) : callUnknown(target, []);
  if (real !== EventEmitter && real !== Error && !(Object.getPrototypeOf(real) === Error)) return undefined;
  return (args, newTarget) => {
    const instance = instanceOf(newTarget);
    if (real === EventEmitter) startEmitter(args, instance);
    return instance;
  };
}
