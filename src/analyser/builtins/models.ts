// What the built-in functions do. Each model is exact, or gives the call up as unknown code's; so does a function
// that has none.

import { EventEmitter } from 'node:events';
import { inherits } from 'node:util';
import { call, callUnknown, callWithItems, construct, constructWithItems } from '../interpreter/calls.js';
import { itemsOf } from '../operations/arrays.js';
import { get, has } from '../operations/get.js';
import { truthOf } from '../operations/operators.js';
import { forEachTarget, set } from '../operations/set.js';
import { runOrSkip } from '../state/branches.js';
import { join } from '../state/cells.js';
import { escapeIfConservative, exposeMethod, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine } from '../state/machine.js';
import { define, newFunction, newObject, setPrototype } from '../state/objects.js';
import {
  ANY_PRIMITIVE,
  Fn,
  type Items,
  type Model,
  type ModelTable,
  type Obj,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { arrayLikeItems, arrayModels } from './array.js';
import { collectionModels, newCollection } from './collections.js';
import { mirrorOf } from './mirrors.js';
import { objectModels, toObject } from './object.js';
import { pureModels } from './pure.js';
import { regexModels } from './regexp.js';

/** The arguments that `apply` takes from a list. */
function argumentsIn(array: Value): Items {
  return arrayLikeItems(force(array, true)) ?? itemsOf(array);
}

const bind: Model = ([self, ...bound], fn) => {
  const result = newFunction((args) => call(fn, self, [...bound, ...args]));
  result.construct = (args, newTarget) => construct(fn, [...bound, ...args], newTarget === result ? fn : newTarget);
  result.internals = {
    expose() {
      if (!machine.isConservative) return;
      for (const value of bound) letEscape(value);
      exposeMethod(fn, self);
    },
  };
  return result;
};

/** `Function('return this')` is the old way to the global object. */
const functionFromSource: Model = (args) => {
  if (args.length === 1 && (args[0] === 'return this' || args[0] === 'return this;'))
    return newFunction(() => mirrorOf(globalThis));
  return callUnknown(undefined, args);
};

function functionModels(): ModelTable {
  return [
    [Function.prototype.call, ([self, ...args], fn) => call(fn, self, args)],
    [Function.prototype.apply, ([self, args], fn) => callWithItems(fn, self, argumentsIn(args))],
    [Function.prototype.bind, bind],
    [Function.prototype.toString, () => ANY_PRIMITIVE],
    [Reflect.apply, ([fn, self, args]) => callWithItems(fn, self, argumentsIn(args))],
    [Reflect.construct, ([fn, args, newTarget]) => constructWithItems(fn, argumentsIn(args), newTarget ?? fn)],
    [Function, functionFromSource],
    [Boolean, ([value]) => truthOf(value) ?? ANY_PRIMITIVE],
    [Symbol, () => Symbol()],
    [
      Symbol.for,
      ([name]) =>
        typeof name === 'string' && machine.budget.trySpend(8 + (name.length >> 3)) ? Symbol.for(name) : ANY_PRIMITIVE,
    ],
  ];
}

function initialiseEmitter(self: Value): undefined {
  for (const key of Object.keys(new EventEmitter())) set(self, key, UNKNOWN);
}

/** Nothing is called yet, unless the event is one that adding a listener emits. */
const addListener: Model = ([event, listener], self) => {
  if (typeof event !== 'string' || event === 'newListener') escapeIfConservative(self);
  escapeIfConservative(listener);
  if (has(self, '_events', false) !== true || get(self, '_events') !== UNKNOWN)
    runOrSkip(() => initialiseEmitter(self));
  return self;
};

const inherit: Model = ([type, base]) => {
  forEachTarget(type, base, (object) => define(object, 'super_', base, false));
  forEachTarget(get(type, 'prototype'), base, (object, isOnly) => setPrototype(object, get(base, 'prototype'), isOnly));
  return undefined;
};

function nodeModels(): ModelTable {
  const { prototype } = EventEmitter;
  const setMaxListeners: Model = ([count], self) => {
    set(self, '_maxListeners', count);
    return self;
  };
  return [
    [EventEmitter, (_, self) => initialiseEmitter(self)],
    [prototype.on, addListener],
    [prototype.once, addListener],
    [prototype.setMaxListeners, setMaxListeners],
    [inherits, inherit],
  ];
}

let callModels: Map<unknown, Model> | undefined;

export function callModelOf(real: unknown): Model | undefined {
  callModels ??= new Map([
    ...objectModels(),
    ...arrayModels(),
    ...collectionModels(),
    ...functionModels(),
    ...pureModels(),
    ...regexModels(),
    ...nodeModels(),
  ]);
  return callModels.get(real);
}

const createFromConstructor = (newTarget: Value): Obj => newObject(get(newTarget, 'prototype'));
const isBuiltIn = (type: Value): boolean => type instanceof Fn && type.real !== undefined;

/** For a built-in whose model does not cover a class that extends it. */
function unlessExtended(model: Model): Model {
  return (args, newTarget) => (isBuiltIn(newTarget) ? model(args, newTarget) : construct(UNKNOWN, args, newTarget));
}

function constructCollection(isMap: boolean): Model {
  // The items of a class that extends one go to its own `add` or `set`.
  return ([items], newTarget) =>
    items == null || isBuiltIn(newTarget)
      ? newCollection(createFromConstructor(newTarget), items, isMap)
      : construct(UNKNOWN, [items], newTarget);
}

const constructEmitter: Model = (_, newTarget) => {
  const emitter = createFromConstructor(newTarget);
  initialiseEmitter(emitter);
  return emitter;
};

const constructError: Model = (args, newTarget) => {
  const error = createFromConstructor(newTarget);
  for (const value of args) escapeIfConservative(value);
  for (const key of ['stack', 'message']) define(error, key, ANY_PRIMITIVE, false);
  // An option, or a list of errors, becomes a further key.
  error.mayHaveUnknownKeys = machine.isConservative && args.length > 1;
  return error;
};

/** A proxy mostly has its target's keys, but its handler may do anything. */
const constructProxy: Model = ([target, handler]) => {
  if (machine.isConservative || get(handler, 'ownKeys') !== undefined) return callUnknown(target, [handler]);
  return join(target, UNKNOWN);
};

const ERRORS = new Set<unknown>([Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError]);

/** What `new` does. It is given the arguments and the class that was named after `new`. */
export function constructModelOf(real: unknown): Model | undefined {
  if (real === Object)
    return ([value], newTarget) => (isBuiltIn(newTarget) ? toObject(value) : createFromConstructor(newTarget));
  if (real === Function || real === Array) return unlessExtended(callModelOf(real) as Model);
  if (real === Map || real === WeakMap) return constructCollection(true);
  if (real === Set || real === WeakSet) return constructCollection(false);
  if (real === Proxy) return constructProxy;
  if (real === EventEmitter) return constructEmitter;
  return ERRORS.has(real) ? constructError : undefined;
}
