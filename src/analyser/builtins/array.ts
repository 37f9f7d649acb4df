// The functions of Array, and the methods of arrays. One that is missing here counts as unknown code.

import { call, callUnknown } from '../interpreter/calls.js';
import {
  addLoosely,
  anyOf,
  append,
  exactItems,
  exactLength,
  itemsOf,
  loosenList,
  newArray,
  noteHoles,
  replaceItems,
  type Visitor,
  visitChanging,
  visitItems,
  walkList,
} from '../operations/arrays.js';
import { get } from '../operations/get.js';
import { truthOf } from '../operations/operators.js';
import { forEachTarget } from '../operations/set.js';
import { letEscape, makeVolatile } from '../state/escape.js';
import { force, settle } from '../state/lazy.js';
import { join, joinAll, jump, land, machine, maybe, newLanding, read, write } from '../state/machine.js';
import { define, newFunction, newObject, objectFrom } from '../state/objects.js';
import {
  Cell,
  type Items,
  isList,
  isPrimitive,
  type Native,
  type NativeTable,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  type Value,
  type Walk,
} from '../state/values.js';
import { reflect } from './mirrors.js';

const listOf = ({ values, isExact }: Items): Obj => newArray(values, isExact);

function isArray(value: Value): Value {
  const ask = (option: Value): Value => {
    if (option instanceof Obj) return option.real ? Array.isArray(option.real) : option.kind === 'array';
    return isPrimitive(option) || option === SCALAR ? false : SCALAR;
  };
  return joinAll(optionsOf(force(value, false)).map(ask));
}

/** A method, for a receiver that is a list or one of several. To the proof, any other receiver is unknown code's. */
function onLists(method: Native): Native {
  return (args, given) => {
    const self = force(given, true);
    const isKnown = optionsOf(self).every((option) => isList(option) || option == null);
    return isKnown || !machine.isProof ? method(args, self) : callUnknown(self, args);
  };
}

/** Calls the callback of `forEach` or its kin for each item, and tells `take` what it returns. */
function forEachResult(
  [callback, thisArg]: Value[],
  list: Value,
  take: (result: Value, item: Value, index: Value) => void,
): void {
  const visit: Visitor = (item, index) => take(call(callback, thisArg, [item, index, list]), item, index);
  forEachElement(list, visit);
}

function forEachElement(list: Value, visit: Visitor): void {
  if (!isList(list)) {
    visitChanging(list, visit);
    return;
  }
  settle(list, false);
  walkList({ list, project: (item) => item }, true, visit);
}

/** A new list, which the callbacks of a method fill as far as they run. */
function collect(args: Value[], self: Value, add: (list: Obj, result: Value, item: Value, index: Value) => void): Obj {
  const list = newArray([], exactLength(self) !== undefined);
  forEachResult(args, self, (result, item, index) => add(list, result, item, index));
  return list;
}

const map: Native = (args, self) => {
  const length = exactLength(self);
  const list = collect(args, self, (results, result, _item, index) => {
    if (typeof index === 'number') define(results, String(index), result);
    else addLoosely(results, result);
  });
  if (self instanceof Obj && self.internals?.mayHaveHoles) noteHoles(list);
  if (length !== undefined && exactLength(list) !== undefined) define(list, 'length', length);
  return list;
};

const filter: Native = (args, self) =>
  collect(args, self, (kept, verdict, item) => {
    const truth = truthOf(verdict);
    if (truth !== false) append(kept, item, truth === true);
  });

/** The items of an array, or a value that is none. */
function flattened(value: Value): Items {
  const verdict = isArray(value);
  if (verdict === false) return { values: [value], isExact: true };
  if (verdict === true) {
    const items = itemsOf(value);
    const mayHaveHoles = value instanceof Obj && value.internals?.mayHaveHoles;
    return { values: items.values, isExact: items.isExact && !mayHaveHoles };
  }
  const parts = optionsOf(force(value, false)).map((option) =>
    isArray(option) === false ? [option] : itemsOf(option).values,
  );
  return { values: parts.flat(), isExact: false };
}

function concatenated(parts: Items[]): Obj {
  return listOf({ values: parts.flatMap(({ values }) => values), isExact: parts.every(({ isExact }) => isExact) });
}

const flatMap: Native = (args, self) =>
  collect(args, self, (list, result) => {
    const { values, isExact } = flattened(result);
    for (const value of values) append(list, value, isExact);
  });

const flat: Native = (args, self) => {
  if (args.length > 0) return callUnknown(self, args);
  const { values, isExact } = flattened(self);
  return concatenated([{ values: [], isExact }, ...values.map(flattened)]);
};

/** `some`, `every`, `find` and `findIndex`, which stop at the first callback that answers `stopsAt`. */
function search(stopsAt: boolean, answer: (item: Value, index: Value) => Value, otherwise: Value): Native {
  return (args, self) => {
    const end = newLanding();
    const answers: Value[] = [];
    forEachResult(args, self, (verdict, item, index) => {
      const truth = truthOf(verdict);
      if (!machine.isAlive || truth === !stopsAt) return;
      answers.push(answer(item, index));
      if (truth === undefined) maybe(() => jump(end));
      else jump(end);
    });
    if (machine.isAlive) answers.push(otherwise);
    land(end);
    return joinAll(answers);
  };
}

/** `find` and `findIndex` also visit holes, and the places that a list loses on the way. Neither is modelled. */
function whileWhole(method: Native): Native {
  return (args, self) => {
    const wholeLength = (): number | undefined =>
      (self as Obj).internals?.mayHaveHoles ? undefined : exactLength(self);
    if (!machine.isProof) return method(args, self);
    const length = self instanceof Obj ? wholeLength() : undefined;
    if (length === undefined) return callUnknown(self, args);
    const found = method(args, self);
    machine.isUnsure ||= wholeLength() !== length;
    return found;
  };
}

const reduce: Native = (args, self) => {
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

const push: Native = (items, self) => {
  forEachTarget(self, newArray(items), (list, isOnly) => {
    for (const item of items) append(list, item, isOnly);
  });
  return get(self, 'length');
};

const isPosition = (value: Value): boolean => value === undefined || typeof value === 'number';

/** `slice` and `at` */
function reading(real: (...args: never[]) => unknown, loosely: (items: Items) => Value): NativeTable[0] {
  const native: Native = (args, self) => {
    const items = args.every(isPosition) ? exactItems(self) : undefined;
    if (!items) return loosely({ values: itemsOf(self).values, isExact: false });
    const result = Reflect.apply(real, items, args);
    return Array.isArray(result) ? newArray(result) : (result as Value);
  };
  return [real, native];
}

interface Edit {
  /** Whether the real method can be run on these items with these arguments. */
  isKnown?(args: Value[], items: Value[]): boolean;
  /** The arguments that become items. */
  added?(args: Value[]): Value[];
  /** The result, for a list that is not exact. */
  loosely(items: Items, self: Value): Value;
}

/** A method that rearranges its list. Where that is exact, the real one is run on the items. */
function editing(real: (...args: never[]) => unknown, { isKnown, added, loosely }: Edit): NativeTable[0] {
  const native: Native = (args, self) => {
    const items = exactItems(self);
    if (items && (isKnown?.(args, items) ?? true)) {
      const result = Reflect.apply(real, items, args);
      replaceItems(self as Obj, items);
      if (result === items) return self;
      return Array.isArray(result) ? newArray(result) : (result as Value);
    }
    const { values } = itemsOf(self);
    forEachTarget(self, newArray(args), (list) => {
      loosenList(list);
      for (const item of added?.(args) ?? []) addLoosely(list, item);
    });
    return loosely({ values, isExact: false }, self);
  };
  return [real, native];
}

function editingNatives(): NativeTable {
  const { prototype } = Array;
  const itself = (_: Items, self: Value): Value => self;
  const taken = (items: Items): Value => (machine.isProof ? anyOf(items) : join(anyOf(items), UNKNOWN));
  const isText = (item: Value): boolean => typeof item === 'string' && item.length < 200;
  const [, sortPlainly] = editing(prototype.sort, {
    isKnown: ([compare], items) => compare === undefined && items.every(isText),
    loosely: itself,
  });
  const sort: Native = (args, self) => {
    // The items go to the comparison, or are turned into strings.
    if (machine.isProof) callUnknown(undefined, [...args, ...itemsOf(self).values]);
    return sortPlainly(args, self);
  };
  return [
    editing(prototype.pop, { loosely: taken }),
    editing(prototype.shift, { loosely: taken }),
    editing(prototype.unshift, { added: (args) => args, loosely: () => SCALAR }),
    editing(prototype.reverse, { loosely: itself }),
    editing(prototype.fill, {
      isKnown: (args) => args.slice(1).every(isPosition),
      added: (args) => [args[0]],
      loosely: itself,
    }),
    editing(prototype.splice, {
      isKnown: (args) => args.slice(0, 2).every(isPosition),
      added: (args) => args.slice(2),
      loosely: listOf,
    }),
    [prototype.sort, sort],
  ];
}

/** The iterator of an array, a map or a set. */
export function newIterator(walk: Walk): Obj {
  const iterator = newObject();
  const position = new Cell(0, machine.clock);
  const expose = (): void => {
    makeVolatile(position);
    letEscape(walk.list);
    walk.expose?.();
  };
  const next = newFunction(() => {
    const index = read(position);
    const length = exactLength(walk.list);
    if (typeof index !== 'number' || length === undefined) {
      write(position, SCALAR);
      const items = itemsOf(walk.list).values.map((item) => walk.project(item, SCALAR));
      return objectFrom({ value: joinAll([...items, machine.isProof ? undefined : UNKNOWN]), done: SCALAR });
    }
    if (index >= length) {
      write(position, Number.POSITIVE_INFINITY);
      return objectFrom({ value: undefined, done: true });
    }
    write(position, index + 1);
    return objectFrom({ value: walk.project(get(walk.list, index), index), done: false });
  });
  next.internals = { expose };
  iterator.kind = 'iterator';
  iterator.internals = { walk, position, expose };
  define(iterator, 'next', next, false);
  define(iterator, Symbol.iterator, reflect(ITERATOR_ITSELF), false);
  // Newer engines give iterators further methods.
  iterator.prototype = reflect(ITERATOR_PROTOTYPE);
  return iterator;
}

const ITERATOR_PROTOTYPE: Iterable<unknown> = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
const ITERATOR_ITSELF = ITERATOR_PROTOTYPE[Symbol.iterator];

function iterating(project: Walk['project']): Native {
  return (_, self) => {
    // A copy would not see the list change.
    if (!isList(self) && machine.isProof) return callUnknown(self, []);
    return newIterator({ list: isList(self) ? self : listOf(itemsOf(self)), project });
  };
}

/** `Array(3)` or `Array('a', 'b')` */
const makeArray: Native = (items) => {
  if (items.length !== 1 || items[0] instanceof Obj || typeof items[0] === 'string') return newArray(items);
  const list = newArray(typeof items[0] === 'number' ? [] : items);
  noteHoles(list);
  define(list, 'length', typeof items[0] === 'number' ? items[0] : SCALAR);
  return list;
};

/** What `Array.from` and `apply` take from an object that only has a length. */
export function arrayLikeItems(source: Value): Items | undefined {
  if (!(source instanceof Obj) || source.kind !== 'plain' || get(source, Symbol.iterator) !== undefined)
    return undefined;
  const length = get(source, 'length');
  if (typeof length !== 'number' || !machine.budget.trySpend(Math.max(0, length) * 4)) return undefined;
  return { values: Array.from({ length }, (_, index) => get(source, index)), isExact: true };
}

const from: Native = ([given, callback, thisArg], type) => {
  if (!(type instanceof Obj && type.real) && type !== undefined) return callUnknown(type, [given, callback, thisArg]);
  const source = force(given, true);
  const items = arrayLikeItems(source) ?? itemsOf(source);
  if (callback === undefined) return listOf(items);
  const list = newArray([], items.isExact);
  const add: Visitor = (item, index) => append(list, call(callback, thisArg, [item, index]), true);
  if (isList(source)) walkList({ list: source, project: (item) => item }, false, add);
  else visitItems(items, add);
  return list;
};

export function arrayNatives(): NativeTable {
  const { prototype } = Array;
  const methods: NativeTable = [
    [prototype.forEach, (args, self) => void forEachResult(args, self, () => undefined)],
    [prototype.map, map],
    [prototype.filter, filter],
    [prototype.flatMap, flatMap],
    [prototype.flat, flat],
    [prototype.some, search(true, () => true, false)],
    [prototype.every, search(false, () => false, true)],
    [prototype.find, whileWhole(search(true, (item) => item, undefined))],
    [prototype.findIndex, whileWhole(search(true, (_, index) => index, -1))],
    [prototype.reduce, reduce],
    [prototype.concat, (args, self) => concatenated([self, ...args].map(flattened))],
    [prototype.push, push],
    [prototype.values, iterating((item) => item)],
    [prototype.keys, iterating((_, index) => index)],
    [prototype.entries, iterating((item, index) => newArray([index, item]))],
    reading(prototype.slice, listOf),
    reading(prototype.at, anyOf),
    ...editingNatives(),
  ];
  return [
    [Array, makeArray],
    [Array.of, (items) => newArray(items)],
    [Array.isArray, ([value]) => isArray(value)],
    [Array.from, from],
    [ITERATOR_ITSELF, (_, self) => self],
    ...methods.map(([real, method]): NativeTable[0] => [real, onLists(method)]),
  ];
}
