// Maps and sets. Each is a list of its keys, and a table with the value of each.

import { call, callUnknown } from '../interpreter/calls.js';
import { append, forEachItem, newArray, walkList } from '../operations/arrays.js';
import { get, has } from '../operations/get.js';
import { set } from '../operations/set.js';
import { letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { COST, joinAll, machine, readEach, spend } from '../state/machine.js';
import { newObject } from '../state/objects.js';
import {
  isPrimitive,
  type Native,
  type NativeTable,
  Obj,
  optionsOf,
  SCALAR,
  type Value,
  type Walk,
} from '../state/values.js';
import { newIterator } from './array.js';

interface Collection {
  self: Obj;
  keys: Obj;
  entries: Obj;
}

function symbolFor(key: Value): Value {
  if (!isPrimitive(key) && !(key instanceof Obj)) return SCALAR;
  if (!machine.entryKeys.has(key)) {
    spend(COST.variable);
    machine.entryKeys.set(key, Symbol());
  }
  return machine.entryKeys.get(key);
}

const entryKey = (key: Value): Value => joinAll(optionsOf(force(key, false)).map(symbolFor));

function put({ self, keys, entries }: Collection, key: Value, value: Value): Obj {
  const isThere = has(entries, entryKey(key), true);
  if (isThere !== true) append(keys, key, isThere === false);
  set(entries, entryKey(key), value);
  return self;
}

function walkOf({ keys, entries }: Collection, part: 'keys' | 'values' | 'entries'): Walk {
  const project = (key: Value): Value => {
    if (part === 'keys') return key;
    const value = get(entries, entryKey(key));
    return part === 'values' ? value : newArray([key, value]);
  };
  return { list: keys, project, expose: () => letEscape(entries) };
}

export function newCollection(self: Obj, items: Value, isMap: boolean): Obj {
  const collection = { self, keys: newArray([]), entries: newObject(null) };
  const expose = (): void => {
    letEscape(collection.keys);
    letEscape(collection.entries);
  };
  self.kind = 'collection';
  self.internals = { entries: collection.entries, walk: walkOf(collection, isMap ? 'entries' : 'keys'), expose };
  if (items != null)
    forEachItem(items, (item) =>
      isMap ? put(collection, get(item, '0'), get(item, '1')) : put(collection, item, item),
    );
  return self;
}

function method(body: (collection: Collection, args: Value[]) => Value): Native {
  return (args, receiver) => {
    const options = optionsOf(force(receiver, false)).filter((option) => option != null);
    if (options.length === 0) return callUnknown(undefined, args);
    return readEach(options, (self) => {
      const { entries, walk } = (self instanceof Obj && self.internals) || {};
      return entries && walk ? body({ self: self as Obj, keys: walk.list, entries }, args) : callUnknown(self, args);
    });
  };
}

export function collectionNatives(): NativeTable {
  const hasEntry = method(({ entries }, [key]) => has(entries, entryKey(key), true));
  const getEntry = method(({ entries }, [key]) => get(entries, entryKey(key)));
  const setEntry = method((collection, [key, value]) => put(collection, key, value));
  const add = method((collection, [value]) => put(collection, value, value));
  const iterating = (part: 'keys' | 'values' | 'entries'): Native =>
    method((collection) => newIterator(walkOf(collection, part)));
  const forEach = method((collection, [callback, thisArg]) => {
    const { self, entries } = collection;
    walkList(walkOf(collection, 'keys'), false, (key) =>
      call(callback, thisArg, [get(entries, entryKey(key)), key, self]),
    );
    return undefined;
  });
  return [
    ...[Map, WeakMap, Set, WeakSet].map(({ prototype }): NativeTable[0] => [prototype.has, hasEntry]),
    ...[Map, WeakMap].map(({ prototype }): NativeTable[0] => [prototype.get, getEntry]),
    ...[Map, WeakMap].map(({ prototype }): NativeTable[0] => [prototype.set, setEntry]),
    ...[Set, WeakSet].map(({ prototype }): NativeTable[0] => [prototype.add, add]),
    ...[Map, Set].map(({ prototype }): NativeTable[0] => [prototype.forEach, forEach]),
    ...[Map, Set].map(({ prototype }): NativeTable[0] => [prototype.entries, iterating('entries')]),
    [Map.prototype.keys, iterating('keys')],
    [Map.prototype.values, iterating('values')],
    [Set.prototype.values, iterating('keys')],
  ];
}
