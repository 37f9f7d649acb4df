// Models the built-in functions of strings and numbers that change nothing. If all inputs are known, the real one runs.

import path from 'node:path';
import { exactItems, itemsOf } from '../operations/arrays.js';
import { MAX_STRING_LENGTH } from '../operations/operators.js';
import { escapeIfConservative } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import {
  ANY_PRIMITIVE,
  isArrayOrArguments,
  isPrimitive,
  type Model,
  type ModelTable,
  Obj,
  type Value,
} from '../state/values.js';

const STRING_METHODS = `at charAt charCodeAt concat endsWith includes indexOf lastIndexOf slice startsWith substr
  substring toLowerCase toString toUpperCase trim trimEnd trimStart`;

const lengthOf = (value: Value): number => (typeof value === 'string' ? value.length : 20);
const totalLength = (values: Value[]): number => values.reduce((sum: number, value) => sum + lengthOf(value), 0);

/** Calls a real function if the budget allows. `work` is the most characters that the call may read or create. */
function runReal(real: unknown, self: unknown, args: Value[], work: number): Value {
  if (!machine.budget.trySpend(work >> 6)) return ANY_PRIMITIVE;
  let result: Value;
  try {
    result = Reflect.apply(real as () => Value, self, args);
  } catch {
    // The analysed call throws too, as `(1).toString(99)` does.
    machine.possibleThrows++;
    return ANY_PRIMITIVE;
  }
  spend(lengthOf(result) >> 3);
  return lengthOf(result) > MAX_STRING_LENGTH ? ANY_PRIMITIVE : result;
}

/** Models a function from primitives to a primitive. Any other input may be converted, which calls its methods. */
function pure(real: unknown, isMethod: boolean): ModelTable[0] {
  const model: Model = (given, self) => {
    const inputs = [isMethod ? self : undefined, ...given].map((value) => force(value, false));
    const [receiver, ...args] = inputs;
    // A search such as `indexOf` may compare its argument at each position.
    if (inputs.every(isPrimitive)) return runReal(real, receiver, args, lengthOf(receiver) * (totalLength(args) + 1));
    for (const input of inputs) escapeIfConservative(input);
    return ANY_PRIMITIVE;
  };
  return [real, model];
}

/** Models `join`, `includes` or `indexOf` of arrays. Only `join` converts the items to strings. */
function arrayMethod(real: unknown): ModelTable[0] {
  const model: Model = (given, self) => {
    const array = force(self, false);
    const args = given.map((value) => force(value, false));
    const items = exactItems(array);
    const isJoin = real === Array.prototype.join;
    const isKnown = (value: Value): boolean => isPrimitive(value) || (!isJoin && value instanceof Obj);
    if (items?.every(isKnown) && isKnown(args[0]) && isPrimitive(args[1])) {
      const length = totalLength(items) + items.length * lengthOf(args[0]);
      if (!isJoin || length < 10 * MAX_STRING_LENGTH) return runReal(real, items, args, length);
    }
    if (!isArrayOrArguments(array)) escapeIfConservative(array);
    else if (isJoin && machine.isConservative) for (const item of itemsOf(array).values) escapeIfConservative(item);
    escapeIfConservative(args[isJoin ? 0 : 1]);
    return ANY_PRIMITIVE;
  };
  return [real, model];
}

export function pureModels(): ModelTable {
  const from = (holder: object, names: string): unknown[] =>
    names.split(/\s+/).map((name) => Reflect.get(holder, name));
  const methods = [...from(String.prototype, STRING_METHODS), Number.prototype.toString];
  const functions = [
    ...from(Math, 'abs ceil floor max min pow round'),
    ...from(globalThis, 'Number String parseInt isNaN'),
    ...from(path, 'basename dirname extname join'),
    String.fromCharCode,
  ];
  return [
    ...methods.map((real) => pure(real, true)),
    ...functions.map((real) => pure(real, false)),
    ...from(Array.prototype, 'includes indexOf join').map(arrayMethod),
  ];
}
