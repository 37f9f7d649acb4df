// Models `call`, `apply`, `bind` and their counterparts on Reflect, and the functions `Function`, `Boolean` and
// `Symbol`.

import { call, callUnknown, callWithItems, construct, constructWithItems } from '../interpreter/calls.js';
import { itemsOf } from '../operations/arrays.js';
import { truthOf } from '../operations/operators.js';
import { exposeMethod, letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine } from '../state/machine.js';
import { newFunction } from '../state/objects.js';
import { ANY_PRIMITIVE, type Items, type Model, type ModelTable, type Value } from '../state/values.js';
import { arrayLikeItems } from './array.js';
import { mirrorOf } from './mirrors.js';

/** Returns the arguments that `fn.apply(self, array)` passes. */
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

/** Models only `Function('return this')`, which is the old way to get the global object. */
const functionFromSource: Model = (args) => {
  if (args.length === 1 && (args[0] === 'return this' || args[0] === 'return this;'))
    return newFunction(() => mirrorOf(globalThis));
  return callUnknown(undefined, args);
};

export function functionModels(): ModelTable {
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
