// Finds the model of a built-in function. A model does to abstract values what the real function does to real ones. A
// function without a model counts as unknown code: that is safe, but its arguments escape and its result is unknown.
//
// To add a model:
//
// 1. Add a row `[realFunction, (args, self) => result]` to the table in the file for its kind: object.ts, array.ts,
//    collections.ts, regexp.ts, function.ts or node.ts. For example:
//      [Object.hasOwn, ([target, key]) => has(target, key, true)]
//    A function from primitives to a primitive needs only its name in pure.ts. A model for `new` goes into
//    `constructModelOf` below. A module of Node's must also be one that `inertBuiltIn` returns.
//    Only a function that every supported Node has can be a row, so that all get the same names. And a global that is
//    enumerable, such as `structuredClone`, is unknown until `globalValue` in mirrors.ts lets it through.
// 2. Build the model from `get`, `set`, `keysOf` and `itemsOf` (in ../operations/) and `call` (../interpreter/calls.ts).
//    They take every kind of value, as an argument may be a union, a wildcard or lazy. Call `force` (../state/lazy.ts)
//    before you test one yourself. Keep changing state in a `Cell` (../state/cells.ts) or a property, so that a branch
//    can undo it, and `spend` for work that grows with the input.
// 3. Be exact, as the conservative pass relies on the model. Return `callUnknown(self, args)` for each case that it
//    does not cover, and ANY_PRIMITIVE for a primitive that is not known.
// 4. Add a row to PATTERNS in test/exports-of.test.mjs, and a form to test/support/generated-packages.mjs, which
//    checks the model against real runs. Then run `npm test -- exports-of complete`.

import { EventEmitter } from 'node:events';
import { callUnknown, construct } from '../interpreter/calls.js';
import { get } from '../operations/get.js';
import { join } from '../state/cells.js';
import { escapeIfConservative } from '../state/escape.js';
import { machine } from '../state/machine.js';
import { define, newObject } from '../state/objects.js';
import { ANY_PRIMITIVE, Fn, type Model, type Obj, UNKNOWN, type Value } from '../state/values.js';
import { arrayModels } from './array.js';
import { collectionModels, newCollection } from './collections.js';
import { functionModels } from './function.js';
import { initialiseEmitter, nodeModels } from './node.js';
import { objectModels, toObject } from './object.js';
import { pureModels } from './pure.js';
import { regexModels } from './regexp.js';

let callModels: Map<unknown, Model> | undefined;

/** Returns the model for calling a real built-in, or undefined if it has none. */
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

/** Implements OrdinaryCreateFromConstructor: the new object inherits from `newTarget.prototype`. */
const createFromConstructor = (newTarget: Value): Obj => newObject(get(newTarget, 'prototype'));
const isBuiltIn = (type: Value): boolean => type instanceof Fn && type.real !== undefined;

/** Uses a model for `new Array()`, but treats the `super()` of `class A extends Array` as unknown code. */
function unlessExtended(model: Model): Model {
  return (args, newTarget) => (isBuiltIn(newTarget) ? model(args, newTarget) : construct(UNKNOWN, args, newTarget));
}

function constructCollection(isMap: boolean): Model {
  // A class that extends Map or Set passes the items to its own `set` or `add`, which is not modelled.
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
  // A second argument may add a key, as in `new Error(message, { cause })`.
  error.mayHaveUnknownKeys = machine.isConservative && args.length > 1;
  return error;
};

/** Models `new Proxy()`. A proxy mostly has its target's keys, but its handler may do anything. */
const constructProxy: Model = ([target, handler]) => {
  if (machine.isConservative || get(handler, 'ownKeys') !== undefined) return callUnknown(target, [handler]);
  return join(target, UNKNOWN);
};

const ERRORS = new Set<unknown>([Error, TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError]);

/** Returns the model for `new` on a real built-in. That model gets the arguments and `new.target`. */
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
