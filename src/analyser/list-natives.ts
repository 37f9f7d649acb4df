// The methods of arrays, maps and sets.

import { call } from './calls.js';
import { force, join, maybe } from './machine.js';
import type { NativeTable } from './natives.js';
import { define, forEachTarget, get, has, itemsOf, newArray, newFunction, newObject, set } from './objects.js';
import { truthOf } from './operators.js';
import {
  Fn,
  isPrimitive,
  type Key,
  type Native,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  Vague,
  type Value,
} from './values.js';

const hasExactLength = (list: Value): boolean => {
  const forced = force(list, false);
  return (
    forced instanceof Obj && forced.kind === 'array' && !forced.isOpen && typeof get(forced, 'length') === 'number'
  );
};

/** A list that has these items at most, unless it `isExact`. */
function listWith(items: Value[], isExact: boolean): Obj {
  const list = newArray(items);
  if (!isExact) define(list, 'length', SCALAR);
  return list;
}

/** What a callback returns for each item. An unknown item may stand for none. */
function results(list: Value, [callback, self]: Value[]): Value[] {
  return itemsOf(list).map((item, index) => {
    const visit = (): Value => call(callback, self, [item, hasExactLength(list) ? index : SCALAR, list]);
    if (!(item instanceof Vague)) return visit();
    let result: Value = UNKNOWN;
    maybe(() => {
      result = visit();
      return result;
    });
    return join(result, UNKNOWN);
  });
}

const isArray = (value: Value): Value =>
  optionsOf(force(value, false))
    .map((option): Value => (option instanceof Obj ? option.kind === 'array' : isPrimitive(option) ? false : SCALAR))
    .reduce(join);

const flatten = (values: Value[]): Value[] =>
  values.flatMap((value) => (isArray(value) === false ? [value] : itemsOf(value)));

const push: Native = (items, self) => {
  forEachTarget(self, newArray(items), (list, isOnly) => {
    for (const item of items) {
      const length = get(list, 'length');
      if (typeof length === 'number' && isOnly) set(list, length, item);
      else {
        // Past every index that any branch has used.
        define(list, String(list.properties.size), item);
        define(list, 'length', SCALAR);
      }
    }
  });
  return get(self, 'length');
};

const filter: Native = (args, self) => {
  const verdicts = results(self, args).map(truthOf);
  const kept = itemsOf(self).filter((_, index) => verdicts[index] !== false);
  return listWith(kept, hasExactLength(self) && !verdicts.includes(undefined));
};

const reduce: Native = (args, self) => {
  const items = itemsOf(self);
  const first = args.length > 1 ? args[1] : items.shift();
  return items.reduce((total, item, index) => call(args[0], undefined, [total, item, index, self]), first);
};

const slice: Native = (bounds, self) => {
  const isExact = hasExactLength(self) && bounds.every((bound) => bound === undefined || typeof bound === 'number');
  return listWith(isExact ? itemsOf(self).slice(...(bounds as number[])) : itemsOf(self), isExact);
};

/** `pop`, `shift` and `unshift`: exact where the list is, else the items stay and the length is lost. */
const edit = (real: (...items: never[]) => unknown): NativeTable[0] => [
  real,
  (args, self) => {
    const items = itemsOf(self);
    if (!(self instanceof Obj) || !hasExactLength(self)) {
      push(args, self);
      set(self, 'length', SCALAR);
      return items.reduce(join, UNKNOWN);
    }
    const result = Reflect.apply(real, items, args) as Value;
    for (const [index, item] of items.entries()) define(self, String(index), item);
    define(self, 'length', items.length);
    return result;
  },
];

/** For the loops that compilers write in place of `for…of`. */
const iterate: Native = (_, self) => {
  const items = itemsOf(self);
  const iterator = newObject();
  const position = Symbol();
  const next: Native = () => {
    const index = get(iterator, position);
    const result = newObject();
    define(iterator, position, typeof index === 'number' ? index + 1 : SCALAR);
    define(result, 'done', typeof index === 'number' ? index >= items.length : SCALAR);
    define(result, 'value', typeof index === 'number' ? items[index] : items.reduce(join, UNKNOWN));
    return result;
  };
  define(iterator, position, 0);
  define(iterator, 'next', newFunction(next));
  return iterator;
};

export function arrayNatives(): NativeTable {
  const { prototype } = Array;
  const map: Native = (args, self) => listWith(results(self, args), hasExactLength(self));
  const test =
    (wanted: boolean): Native =>
    (args, self) => {
      const verdicts = results(self, args).map(truthOf);
      return verdicts.includes(wanted) ? wanted : verdicts.includes(undefined) ? SCALAR : !wanted;
    };
  return [
    [Array, (items) => (items.length === 1 && typeof items[0] !== 'string' ? withLength(items[0]) : newArray(items))],
    [Array.isArray, ([value]) => isArray(value)],
    [
      Array.from,
      ([list, ...args]) => (args[0] instanceof Fn ? map(args, list) : listWith(itemsOf(list), hasExactLength(list))),
    ],
    [prototype.forEach, (args, self) => void results(self, args)],
    [prototype.map, map],
    [prototype.flatMap, (args, self) => listWith(flatten(results(self, args)), false)],
    [prototype.flat, (_, self) => listWith(flatten(itemsOf(self)), false)],
    [prototype.filter, filter],
    [prototype.some, test(true)],
    [prototype.every, test(false)],
    [prototype.reduce, reduce],
    [
      prototype.concat,
      (args, self) =>
        listWith(
          flatten([self, ...args]),
          [self, ...args].every((part) => isArray(part) === false || hasExactLength(part)),
        ),
    ],
    [prototype.slice, slice],
    [prototype.push, push],
    [prototype.values, iterate],
    // Order decides no name.
    [prototype.sort, (_, self) => self],
    [prototype.reverse, (_, self) => self],
    edit(prototype.pop),
    edit(prototype.shift),
    edit(prototype.unshift),
  ];
}

function withLength(length: Value): Obj {
  const list = newArray([]);
  define(list, 'length', typeof length === 'number' ? length : SCALAR);
  return list;
}

const objectKeys = new WeakMap<Obj, symbol>();

/** A map's or set's entry is a property under a symbol that stands for its key. */
function entryKey(value: Value): Key | Vague {
  const key = force(value, false);
  if (isPrimitive(key)) return typeof key === 'symbol' ? key : Symbol.for(`${typeof key} ${key}`);
  if (!(key instanceof Obj)) return SCALAR;
  if (!objectKeys.has(key)) objectKeys.set(key, Symbol());
  return objectKeys.get(key) as symbol;
}

function addEntry(collection: Value, key: Value, entry: Value): Value {
  set(collection, entryKey(key), entry);
  return collection;
}

export function newCollection(collection: Obj, items: Value[], isMap: boolean): Obj {
  collection.kind = 'collection';
  for (const item of items) addEntry(collection, isMap ? get(item, '0') : item, item);
  return collection;
}

export function collectionNatives(): NativeTable {
  const hasEntry: Native = ([key], self) => has(self, entryKey(key), true);
  const getEntry: Native = ([key], self) => {
    const entry = get(self, entryKey(key));
    return optionsOf(entry)
      .map((option) => (option === undefined ? undefined : get(option, '1')))
      .reduce(join);
  };
  const visit = (callback: Value, list: Value, argsOf: (entry: Value) => Value[]): undefined => {
    for (const entry of itemsOf(list)) call(callback, undefined, argsOf(entry));
  };
  return [
    ...[Map, WeakMap].flatMap(
      ({ prototype }): NativeTable => [
        [prototype.has, hasEntry],
        [prototype.get, getEntry],
        [prototype.set, ([key, value], self) => addEntry(self, key, newArray([key, value]))],
      ],
    ),
    ...[Set, WeakSet].flatMap(
      ({ prototype }): NativeTable => [
        [prototype.has, hasEntry],
        [prototype.add, ([value], self) => addEntry(self, value, value)],
      ],
    ),
    [Map.prototype.forEach, ([callback], self) => visit(callback, self, (entry) => [get(entry, '1'), get(entry, '0')])],
    [
      Map.prototype.keys,
      (_, self) =>
        listWith(
          itemsOf(self).map((entry) => get(entry, '0')),
          false,
        ),
    ],
    [Map.prototype.entries, (_, self) => self],
    [Set.prototype.forEach, ([callback], self) => visit(callback, self, (entry) => [entry, entry])],
  ];
}
