// Models the functions of Array and the methods of arrays. "Exact" means that an array's length and the index of each
// item are known.

import { call, callUnknown } from '../interpreter/calls.js';
import {
  addAtUnknownIndex,
  anyItemOf,
  append,
  deoptimiseArray,
  exactItems,
  exactLength,
  itemsOf,
  newArray,
  noteHoles,
  replaceItems,
  traverse,
  type Visitor,
  visitChanging,
  visitItems,
} from '../operations/arrays.js';
import { get } from '../operations/get.js';
import { truthOf } from '../operations/operators.js';
import { forEachTarget } from '../operations/set.js';
import { joinPathsAt, jump, newJoinPoint, runOrSkip } from '../state/branches.js';
import { join, joinAll, read, write } from '../state/cells.js';
import { letEscape, makeVolatile } from '../state/escape.js';
import { force, runPendingCalls } from '../state/lazy.js';
import { canRelyOn, machine } from '../state/machine.js';
import { define, newFunction, newObject, objectFrom } from '../state/objects.js';
import {
  ANY_PRIMITIVE,
  alternativesOf,
  Cell,
  type Items,
  isArrayOrArguments,
  isCertainlyPrimitive,
  type Model,
  type ModelTable,
  Obj,
  type Traversal,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { mirrorOf } from './mirrors.js';

const arrayFromItems = ({ values, isExact }: Items): Obj => newArray(values, isExact);

function isArray(value: Value): Value {
  const ask = (alternative: Value): Value => {
    if (alternative instanceof Obj)
      return alternative.real ? Array.isArray(alternative.real) : alternative.kind === 'array';
    return isCertainlyPrimitive(alternative) ? false : ANY_PRIMITIVE;
  };
  return joinAll(alternativesOf(force(value, false)).map(ask));
}

/** Wraps the model of a method. If `this` may be no array, the conservative pass treats the call as unknown code. */
function onArrays(method: Model): Model {
  return (args, given) => {
    const self = force(given, true);
    const isKnown = alternativesOf(self).every((alternative) => isArrayOrArguments(alternative) || alternative == null);
    return canRelyOn(isKnown) ? method(args, self) : callUnknown(self, args);
  };
}

/** Calls the callback of `forEach`, `map` or the like for each item, and passes what it returns to `take`. */
function forEachResult(
  [callback, thisArg]: Value[],
  array: Value,
  take: (result: Value, item: Value, index: Value) => void,
): void {
  const visit: Visitor = (item, index) => take(call(callback, thisArg, [item, index, array]), item, index);
  forEachElement(array, visit);
}

function forEachElement(array: Value, visit: Visitor): void {
  if (!isArrayOrArguments(array)) {
    visitChanging(array, visit);
    return;
  }
  runPendingCalls(array, false);
  traverse({ array, project: (item) => item }, true, visit);
}

/** Creates the result of `map`, `filter` or `flatMap`. `add` fills it after each call of the callback. */
function collect(args: Value[], self: Value, add: (array: Obj, result: Value, item: Value, index: Value) => void): Obj {
  const array = newArray([], exactLength(self) !== undefined);
  forEachResult(args, self, (result, item, index) => add(array, result, item, index));
  return array;
}

const map: Model = (args, self) => {
  const length = exactLength(self);
  const array = collect(args, self, (results, result, _item, index) => {
    if (typeof index === 'number') define(results, String(index), result);
    else addAtUnknownIndex(results, result);
  });
  if (self instanceof Obj && self.internals?.mayHaveHoles) noteHoles(array);
  if (length !== undefined && exactLength(array) !== undefined) define(array, 'length', length);
  return array;
};

const filter: Model = (args, self) =>
  collect(args, self, (kept, verdict, item) => {
    const truth = truthOf(verdict);
    if (truth !== false) append(kept, item, truth === true);
  });

/** Returns what `concat` and `flat` take from a value: the items of an array, or else the value itself. */
function flattened(value: Value): Items {
  const verdict = isArray(value);
  if (verdict === false) return { values: [value], isExact: true };
  if (verdict === true) {
    const items = itemsOf(value);
    const mayHaveHoles = value instanceof Obj && value.internals?.mayHaveHoles;
    return { values: items.values, isExact: items.isExact && !mayHaveHoles };
  }
  const parts = alternativesOf(force(value, false)).map((alternative) =>
    isArray(alternative) === false ? [alternative] : itemsOf(alternative).values,
  );
  return { values: parts.flat(), isExact: false };
}

function concatenated(parts: Items[]): Obj {
  return arrayFromItems({
    values: parts.flatMap(({ values }) => values),
    isExact: parts.every(({ isExact }) => isExact),
  });
}

const flatMap: Model = (args, self) =>
  collect(args, self, (array, result) => {
    const { values, isExact } = flattened(result);
    for (const value of values) append(array, value, isExact);
  });

const flat: Model = (args, self) => {
  if (args.length > 0) return callUnknown(self, args);
  const { values, isExact } = flattened(self);
  return concatenated([{ values: [], isExact }, ...values.map(flattened)]);
};

/**
 * Models `some`, `every`, `find` and `findIndex`. They stop with `answer` at the first callback whose result has the
 * truth `stopsAt`, and return `otherwise` if none has.
 */
function search(stopsAt: boolean, answer: (item: Value, index: Value) => Value, otherwise: Value): Model {
  return (args, self) => {
    const end = newJoinPoint();
    const answers: Value[] = [];
    forEachResult(args, self, (verdict, item, index) => {
      const truth = truthOf(verdict);
      if (!machine.isReachable || truth === !stopsAt) return;
      answers.push(answer(item, index));
      if (truth === undefined) runOrSkip(() => jump(end));
      else jump(end);
    });
    if (machine.isReachable) answers.push(otherwise);
    joinPathsAt(end);
    return joinAll(answers);
  };
}

/**
 * Wraps `find` or `findIndex`. Those also visit holes, and the indices that an array loses during the call. Neither is
 * modelled, so the conservative pass gives up on such an array.
 */
function onlyWithoutHoles(method: Model): Model {
  return (args, self) => {
    const denseLength = (): number | undefined =>
      (self as Obj).internals?.mayHaveHoles ? undefined : exactLength(self);
    if (!machine.isConservative) return method(args, self);
    const length = self instanceof Obj ? denseLength() : undefined;
    if (length === undefined) return callUnknown(self, args);
    const found = method(args, self);
    machine.mayMissNames ||= denseLength() !== length;
    return found;
  };
}

const reduce: Model = (args, self) => {
  // These are cells, as the callback may run on some paths only.
  const total = new Cell(args[1], machine.clock);
  const hasStarted = new Cell(args.length > 1, machine.clock);
  forEachElement(self, (item, index) => {
    const started = read(hasStarted);
    const next = started === false ? item : call(args[0], undefined, [read(total), item, index, self]);
    write(total, typeof started === 'boolean' ? next : join(next, item));
    write(hasStarted, true);
  });
  return read(total);
};

const push: Model = (items, self) => {
  forEachTarget(self, newArray(items), (array, isOnly) => {
    for (const item of items) append(array, item, isOnly);
  });
  return get(self, 'length');
};

const isPosition = (value: Value): boolean => value === undefined || typeof value === 'number';

/** Models `slice` or `at`. The real method runs on the items of an exact array; otherwise `inexactResult` answers. */
function copyingMethod(real: (...args: never[]) => unknown, inexactResult: (items: Items) => Value): ModelTable[0] {
  const model: Model = (args, self) => {
    const items = args.every(isPosition) ? exactItems(self) : undefined;
    if (!items) return inexactResult({ values: itemsOf(self).values, isExact: false });
    const result = Reflect.apply(real, items, args);
    return Array.isArray(result) ? newArray(result) : (result as Value);
  };
  return [real, model];
}

interface Mutation {
  /** Returns true if the real method can run on these items with these arguments. */
  isKnown?(args: Value[], items: Value[]): boolean;
  /** Returns the arguments that become items. */
  added?(args: Value[]): Value[];
  /** Returns the method's result for an array that is not exact. */
  inexactResult(items: Items, self: Value): Value;
}

/** Models a method that changes its array, such as `pop`. If the array is exact, the real method runs on its items. */
function mutatingMethod(
  real: (...args: never[]) => unknown,
  { isKnown, added, inexactResult }: Mutation,
): ModelTable[0] {
  const model: Model = (args, self) => {
    const items = exactItems(self);
    if (items && (isKnown?.(args, items) ?? true)) {
      const result = Reflect.apply(real, items, args);
      replaceItems(self as Obj, items);
      if (result === items) return self;
      return Array.isArray(result) ? newArray(result) : (result as Value);
    }
    const { values } = itemsOf(self);
    forEachTarget(self, newArray(args), (array) => {
      deoptimiseArray(array);
      for (const item of added?.(args) ?? []) addAtUnknownIndex(array, item);
    });
    return inexactResult({ values, isExact: false }, self);
  };
  return [real, model];
}

function mutatingModels(): ModelTable {
  const { prototype } = Array;
  const itself = (_: Items, self: Value): Value => self;
  const taken = (items: Items): Value => (machine.isConservative ? anyItemOf(items) : join(anyItemOf(items), UNKNOWN));
  const isShortString = (item: Value): boolean => typeof item === 'string' && item.length < 200;
  const [, sortPlainly] = mutatingMethod(prototype.sort, {
    isKnown: ([compare], items) => compare === undefined && items.every(isShortString),
    inexactResult: itself,
  });
  const sort: Model = (args, self) => {
    // The items are passed to the comparison function, or are converted to strings.
    if (machine.isConservative) callUnknown(undefined, [...args, ...itemsOf(self).values]);
    return sortPlainly(args, self);
  };
  return [
    mutatingMethod(prototype.pop, { inexactResult: taken }),
    mutatingMethod(prototype.shift, { inexactResult: taken }),
    mutatingMethod(prototype.unshift, { added: (args) => args, inexactResult: () => ANY_PRIMITIVE }),
    mutatingMethod(prototype.reverse, { inexactResult: itself }),
    mutatingMethod(prototype.fill, {
      isKnown: (args) => args.slice(1).every(isPosition),
      added: (args) => [args[0]],
      inexactResult: itself,
    }),
    mutatingMethod(prototype.splice, {
      isKnown: (args) => args.slice(0, 2).every(isPosition),
      added: (args) => args.slice(2),
      inexactResult: arrayFromItems,
    }),
    [prototype.sort, sort],
  ];
}

/** Creates the iterator of an array, a Map or a Set. */
export function newIterator(traversal: Traversal): Obj {
  const iterator = newObject();
  const position = new Cell(0, machine.clock);
  const expose = (): void => {
    makeVolatile(position);
    letEscape(traversal.array);
    traversal.expose?.();
  };
  const next = newFunction(() => {
    const index = read(position);
    const length = exactLength(traversal.array);
    if (typeof index !== 'number' || length === undefined) {
      write(position, ANY_PRIMITIVE);
      const items = itemsOf(traversal.array).values.map((item) => traversal.project(item, ANY_PRIMITIVE));
      return objectFrom({
        value: joinAll([...items, machine.isConservative ? undefined : UNKNOWN]),
        done: ANY_PRIMITIVE,
      });
    }
    if (index >= length) {
      // A finished iterator stays finished, even if its array grows.
      write(position, Number.POSITIVE_INFINITY);
      return objectFrom({ value: undefined, done: true });
    }
    write(position, index + 1);
    return objectFrom({ value: traversal.project(get(traversal.array, index), index), done: false });
  });
  next.internals = { expose };
  iterator.kind = 'iterator';
  iterator.internals = { traversal, position, expose };
  define(iterator, 'next', next, false);
  define(iterator, Symbol.iterator, mirrorOf(ITERATOR_ITSELF), false);
  // Newer engines give iterators further methods.
  iterator.prototype = mirrorOf(ITERATOR_PROTOTYPE);
  return iterator;
}

const ITERATOR_PROTOTYPE: Iterable<unknown> = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
const ITERATOR_ITSELF = ITERATOR_PROTOTYPE[Symbol.iterator];

/** Models `values`, `keys` or `entries`. */
function iteratorMethod(project: Traversal['project']): Model {
  return (_, self) => {
    // Any other receiver is copied into an array, and the iterator would not see the original change.
    if (!isArrayOrArguments(self) && machine.isConservative) return callUnknown(self, []);
    return newIterator({ array: isArrayOrArguments(self) ? self : arrayFromItems(itemsOf(self)), project });
  };
}

/** Models `Array(3)` and `Array('a', 'b')`. */
const makeArray: Model = (items) => {
  if (items.length !== 1 || items[0] instanceof Obj || typeof items[0] === 'string') return newArray(items);
  const array = newArray(typeof items[0] === 'number' ? [] : items);
  noteHoles(array);
  define(array, 'length', typeof items[0] === 'number' ? items[0] : ANY_PRIMITIVE);
  return array;
};

/** Returns the items that `Array.from` and `apply` take from an array-like object such as `{ length: 2 }`. */
export function arrayLikeItems(source: Value): Items | undefined {
  if (!(source instanceof Obj) || source.kind !== 'plain' || get(source, Symbol.iterator) !== undefined)
    return undefined;
  const length = get(source, 'length');
  if (typeof length !== 'number' || !machine.budget.trySpend(Math.max(0, length) * 4)) return undefined;
  return { values: Array.from({ length }, (_, index) => get(source, index)), isExact: true };
}

/** Models `Array.from(items, callback)`. A subclass as `this` is not modelled. */
const from: Model = ([given, callback, thisArg], type) => {
  if (!(type instanceof Obj && type.real) && type !== undefined) return callUnknown(type, [given, callback, thisArg]);
  const source = force(given, true);
  const items = arrayLikeItems(source) ?? itemsOf(source);
  if (callback === undefined) return arrayFromItems(items);
  const array = newArray([], items.isExact);
  const add: Visitor = (item, index) => append(array, call(callback, thisArg, [item, index]), true);
  if (isArrayOrArguments(source)) traverse({ array: source, project: (item) => item }, false, add);
  else visitItems(items, add);
  return array;
};

export function arrayModels(): ModelTable {
  const { prototype } = Array;
  const methods: ModelTable = [
    [prototype.forEach, (args, self) => void forEachResult(args, self, () => undefined)],
    [prototype.map, map],
    [prototype.filter, filter],
    [prototype.flatMap, flatMap],
    [prototype.flat, flat],
    [prototype.some, search(true, () => true, false)],
    [prototype.every, search(false, () => false, true)],
    [prototype.find, onlyWithoutHoles(search(true, (item) => item, undefined))],
    [prototype.findIndex, onlyWithoutHoles(search(true, (_, index) => index, -1))],
    [prototype.reduce, reduce],
    [prototype.concat, (args, self) => concatenated([self, ...args].map(flattened))],
    [prototype.push, push],
    [prototype.values, iteratorMethod((item) => item)],
    [prototype.keys, iteratorMethod((_, index) => index)],
    [prototype.entries, iteratorMethod((item, index) => newArray([index, item]))],
    copyingMethod(prototype.slice, arrayFromItems),
    copyingMethod(prototype.at, anyItemOf),
    ...mutatingModels(),
  ];
  return [
    [Array, makeArray],
    [Array.of, (items) => newArray(items)],
    [Array.isArray, ([value]) => isArray(value)],
    [Array.from, from],
    [ITERATOR_ITSELF, (_, self) => self],
    ...methods.map(([real, method]): ModelTable[0] => [real, onArrays(method)]),
  ];
}
