// Built-in functions of strings and numbers that change nothing. Where their inputs are known, the real one is run.

import path from 'node:path';
import { exactItems, itemsOf } from '../operations/arrays.js';
import { MAX_STRING_LENGTH } from '../operations/operators.js';
import { force } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import { coerce } from '../state/objects.js';
import { isList, isPrimitive, type Native, type NativeTable, Obj, SCALAR, type Value } from '../state/values.js';

const TEXT_METHODS = `at charAt charCodeAt concat endsWith includes indexOf lastIndexOf slice startsWith substr
  substring toLowerCase toString toUpperCase trim trimEnd trimStart`;

const lengthOf = (value: Value): number => (typeof value === 'string' ? value.length : 20);
const totalLength = (values: Value[]): number => values.reduce((sum: number, value) => sum + lengthOf(value), 0);

/** `work` is the most characters that the call may look at or make. */
function runReal(real: unknown, self: unknown, args: Value[], work: number): Value {
  if (!machine.budget.trySpend(work >> 6)) return SCALAR;
  let result: Value;
  try {
    result = Reflect.apply(real as () => Value, self, args);
  } catch {
    machine.doubts++;
    return SCALAR;
  }
  spend(lengthOf(result) >> 3);
  return lengthOf(result) > MAX_STRING_LENGTH ? SCALAR : result;
}

function pure(real: unknown, isMethod: boolean): NativeTable[0] {
  const native: Native = (given, self) => {
    const inputs = [isMethod ? self : undefined, ...given].map((value) => force(value, false));
    const [receiver, ...args] = inputs;
    // A search compares at each position.
    if (inputs.every(isPrimitive)) return runReal(real, receiver, args, lengthOf(receiver) * (totalLength(args) + 1));
    for (const input of inputs) coerce(input);
    return SCALAR;
  };
  return [real, native];
}

/** `join`, `includes` and `indexOf`. Only the first of them turns the items into strings. */
function listMethod(real: unknown): NativeTable[0] {
  const native: Native = (given, self) => {
    const list = force(self, false);
    const args = given.map((value) => force(value, false));
    const items = exactItems(list);
    const isJoin = real === Array.prototype.join;
    const isKnown = (value: Value): boolean => isPrimitive(value) || (!isJoin && value instanceof Obj);
    if (items?.every(isKnown) && isKnown(args[0]) && isPrimitive(args[1])) {
      const length = totalLength(items) + items.length * lengthOf(args[0]);
      if (!isJoin || length < 10 * MAX_STRING_LENGTH) return runReal(real, items, args, length);
    }
    if (!isList(list)) coerce(list);
    else if (isJoin && machine.isProof) for (const item of itemsOf(list).values) coerce(item);
    coerce(args[isJoin ? 0 : 1]);
    return SCALAR;
  };
  return [real, native];
}

export function pureNatives(): NativeTable {
  const from = (holder: object, names: string): unknown[] =>
    names.split(/\s+/).map((name) => Reflect.get(holder, name));
  const methods = [...from(String.prototype, TEXT_METHODS), Number.prototype.toString];
  const functions = [
    ...from(Math, 'abs ceil floor max min pow round'),
    ...from(globalThis, 'Number String parseInt isNaN'),
    ...from(path, 'basename dirname extname join'),
    String.fromCharCode,
  ];
  return [
    ...methods.map((real) => pure(real, true)),
    ...functions.map((real) => pure(real, false)),
    ...from(Array.prototype, 'includes indexOf join').map(listMethod),
  ];
}
