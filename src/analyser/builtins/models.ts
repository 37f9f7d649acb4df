// What the built-in functions do. Each model is exact, or gives the call up as unknown code's; so does a function
// that has none.

import { EventEmitter } from 'node:events';
import { inherits } from 'node:util';
import { call, callUnknown, callWithItems, construct, constructWithItems } from '../interpreter/calls.js';
import { itemsOf } from '../operations/arrays.js';
import { get, has } from '../operations/get.js';
import { truthOf } from '../operations/operators.js';
import { forEachTarget, set } from '../operations/set.js';
import { exposeMethod, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { join, machine, maybe } from '../state/machine.js';
import { coerce, define, newFunction, newObject, setPrototype } from '../state/objects.js';
import {
  Fn,
  type Items,
  type Native,
  type NativeTable,
  type Obj,
  SCALAR,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { arrayLikeItems, arrayNatives } from './array.js';
import { collectionNatives, newCollection } from './collections.js';
import { reflect } from './mirrors.js';
import { objectNatives, toObject } from './object.js';
import { pureNatives } from './pure.js';
import { regexNatives } from './regexp.js';

/** The arguments that `apply` takes from a list. */
function argumentsIn(list: Value): Items {
  return arrayLikeItems(force(list, true)) ?? itemsOf(list);
}

const bind: Native = ([self, ...bound], fn) => {
  const result = newFunction((args) => call(fn, self, [...bound, ...args]));
  result.construct = (args, newTarget) => construct(fn, [...bound, ...args], newTarget === result ? fn : newTarget);
  result.internals = {
    expose() {
      if (!machine.isProof) return;
      for (const value of bound) letEscape(value);
      exposeMethod(fn, self);
    },
  };
  return result;
};

/** `Function('return this')` is the old way to the global object. */
const functionFromText: Native = (args) => {
  if (args.length === 1 && (args[0] === 'return this' || args[0] === 'return this;'))
    return newFunction(() => reflect(globalThis));
  return callUnknown(undefined, args);
};

function functionNatives(): NativeTable {
  return [
    [Function.prototype.call, ([self, ...args], fn) => call(fn, self, args)],
    [Function.prototype.apply, ([self, args], fn) => callWithItems(fn, self, argumentsIn(args))],
    [Function.prototype.bind, bind],
    [Function.prototype.toString, () => SCALAR],
    [Reflect.apply, ([fn, self, args]) => callWithItems(fn, self, argumentsIn(args))],
    [Reflect.construct, ([fn, args, newTarget]) => constructWithItems(fn, argumentsIn(args), newTarget ?? fn)],
    [Function, functionFromText],
    [Boolean, ([value]) => truthOf(value) ?? SCALAR],
    [Symbol, () => Symbol()],
    [
      Symbol.for,
      ([name]) =>
        typeof name === 'string' && machine.budget.trySpend(8 + (name.length >> 3)) ? Symbol.for(name) : SCALAR,
    ],
  ];
}

function startEmitter(self: Value): undefined {
  for (const key of Object.keys(new EventEmitter())) set(self, key, UNKNOWN);
}

/** Nothing is called yet, unless the event is one that adding a listener emits. */
const addListener: Native = ([event, listener], self) => {
  if (typeof event !== 'string' || event === 'newListener') coerce(self);
  coerce(listener);
  if (has(self, '_events', false) !== true || get(self, '_events') !== UNKNOWN) maybe(() => startEmitter(self));
  return self;
};

const inherit: Native = ([type, base]) => {
  forEachTarget(type, base, (object) => define(object, 'super_', base, false));
  forEachTarget(get(type, 'prototype'), base, (object, isOnly) => setPrototype(object, get(base, 'prototype'), isOnly));
  return undefined;
};

function nodeNatives(): NativeTable {
  const { prototype } = EventEmitter;
  const setMaxListeners: Native = ([count], self) => {
    set(self, '_maxListeners', count);
    return self;
  };
  return [
    [EventEmitter, (_, self) => startEmitter(self)],
    [prototype.on, addListener],
    [prototype.once, addListener],
    [prototype.setMaxListeners, setMaxListeners],
    [inherits, inherit],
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
    ...regexNatives(),
    ...nodeNatives(),
  ]);
  return functions.get(real);
}

const instanceOf = (newTarget: Value): Obj => newObject(get(newTarget, 'prototype'));
const isBuiltIn = (type: Value): boolean => type instanceof Fn && type.real !== undefined;

/** For a built-in whose model does not cover a class that extends it. */
function unlessExtended(model: Native): Native {
  return (args, newTarget) => (isBuiltIn(newTarget) ? model(args, newTarget) : construct(UNKNOWN, args, newTarget));
}

function constructCollection(isMap: boolean): Native {
  // The items of a class that extends one go to its own `add` or `set`.
  return ([items], newTarget) =>
    items == null || isBuiltIn(newTarget)
      ? newCollection(instanceOf(newTarget), items, isMap)
      : construct(UNKNOWN, [items], newTarget);
}

const constructEmitter: Native = (_, newTarget) => {
  const emitter = instanceOf(newTarget);
  startEmitter(emitter);
  return emitter;
};

const constructError: Native = (args, newTarget) => {
  const error = instanceOf(newTarget);
  for (const value of args) coerce(value);
  for (const key of ['stack', 'message']) define(error, key, SCALAR, false);
  // An option, or a list of errors, becomes a further key.
  error.isOpen = machine.isProof && args.length > 1;
  return error;
};

/** A proxy mostly has its target's keys, but its handler may do anything. */
const constructProxy: Native = ([target, handler]) => {
  if (machine.isProof || get(handler, 'ownKeys') !== undefined) return callUnknown(target, [handler]);
  return join(target, UNKNOWN);
};

const ERRORS = new Set<unknown>([Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError]);

/** What `new` does. It is given the arguments and the class that was named after `new`. */
export function nativeConstructor(real: unknown): Native | undefined {
  if (real === Object) return ([value], newTarget) => (isBuiltIn(newTarget) ? toObject(value) : instanceOf(newTarget));
  if (real === Function || real === Array) return unlessExtended(nativeFunction(real) as Native);
  if (real === Map || real === WeakMap) return constructCollection(true);
  if (real === Set || real === WeakSet) return constructCollection(false);
  if (real === Proxy) return constructProxy;
  if (real === EventEmitter) return constructEmitter;
  return ERRORS.has(real) ? constructError : undefined;
}
