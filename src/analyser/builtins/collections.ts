// Models Map, Set, WeakMap and WeakSet. Each is an array of its keys and an object with the value of each key, so that
// branches, iteration and escaping work as they do for those.

import { call, callUnknown } from '../interpreter/calls.js';
import { append, forEachItem, newArray, traverse } from '../operations/arrays.js';
import { get, has } from '../operations/get.js';
import { set } from '../operations/set.js';
import { readAlternatives } from '../state/branches.js';
import { joinAll } from '../state/cells.js';
import { letEscape } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { COST, machine, spend } from '../state/machine.js';
import { newObject } from '../state/objects.js';
import {
  ANY_PRIMITIVE,
  alternativesOf,
  isPrimitive,
  type Model,
  type ModelTable,
  Obj,
  type Traversal,
  type Value,
} from '../state/values.js';
import { newIterator } from './array.js';

interface Collection {
  self: Obj;
  keys: Obj;
  entries: Obj;
}

/** Returns the symbol under which a key's value is stored. Symbols keep `1` and `'1'` apart, and serve for objects. */
function symbolFor(key: Value): Value {
  if (!isPrimitive(key) && !(key instanceof Obj)) return ANY_PRIMITIVE;
  if (!machine.entryKeys.has(key)) {
    spend(COST.variable);
    machine.entryKeys.set(key, Symbol());
  }
  return machine.entryKeys.get(key);
}

const entryKey = (key: Value): Value => joinAll(alternativesOf(force(key, false)).map(symbolFor));

/** Evaluates `map.set(key, value)`. A Set stores each value as its own key. */
function put({ self, keys, entries }: Collection, key: Value, value: Value): Obj {
  const isThere = has(entries, entryKey(key), true);
  if (isThere !== true) append(keys, key, isThere === false);
  set(entries, entryKey(key), value);
  return self;
}

function traversalOf({ keys, entries }: Collection, part: 'keys' | 'values' | 'entries'): Traversal {
  const project = (key: Value): Value => {
    if (part === 'keys') return key;
    const value = get(entries, entryKey(key));
    return part === 'values' ? value : newArray([key, value]);
  };
  return { array: keys, project, expose: () => letEscape(entries) };
}

/** Turns `self` into a Map or Set with these items, as `new Map(items)` does. */
export function newCollection(self: Obj, items: Value, isMap: boolean): Obj {
  const collection = { self, keys: newArray([]), entries: newObject(null) };
  const expose = (): void => {
    letEscape(collection.keys);
    letEscape(collection.entries);
  };
  self.kind = 'collection';
  self.internals = {
    entries: collection.entries,
    traversal: traversalOf(collection, isMap ? 'entries' : 'keys'),
    expose,
  };
  if (items != null)
    forEachItem(items, (item) =>
      isMap ? put(collection, get(item, '0'), get(item, '1')) : put(collection, item, item),
    );
  return self;
}

/** Creates the model of a method. A receiver that is no known collection makes the call count as unknown code. */
function method(body: (collection: Collection, args: Value[]) => Value): Model {
  return (args, receiver) => {
    const alternatives = alternativesOf(force(receiver, false)).filter((alternative) => alternative != null);
    if (alternatives.length === 0) return callUnknown(undefined, args);
    return readAlternatives(alternatives, (self) => {
      const { entries, traversal } = (self instanceof Obj && self.internals) || {};
      return entries && traversal
        ? body({ self: self as Obj, keys: traversal.array, entries }, args)
        : callUnknown(self, args);
    });
  };
}

export function collectionModels(): ModelTable {
  const hasEntry = method(({ entries }, [key]) => has(entries, entryKey(key), true));
  const getEntry = method(({ entries }, [key]) => get(entries, entryKey(key)));
  const setEntry = method((collection, [key, value]) => put(collection, key, value));
  const add = method((collection, [value]) => put(collection, value, value));
  const iteratorMethod = (part: 'keys' | 'values' | 'entries'): Model =>
    method((collection) => newIterator(traversalOf(collection, part)));
  const forEach = method((collection, [callback, thisArg]) => {
    const { self, entries } = collection;
    traverse(traversalOf(collection, 'keys'), false, (key) =>
      call(callback, thisArg, [get(entries, entryKey(key)), key, self]),
    );
    return undefined;
  });
  return [
    ...[Map, WeakMap, Set, WeakSet].map(({ prototype }): ModelTable[0] => [prototype.has, hasEntry]),
    ...[Map, WeakMap].map(({ prototype }): ModelTable[0] => [prototype.get, getEntry]),
    ...[Map, WeakMap].map(({ prototype }): ModelTable[0] => [prototype.set, setEntry]),
    ...[Set, WeakSet].map(({ prototype }): ModelTable[0] => [prototype.add, add]),
    ...[Map, Set].map(({ prototype }): ModelTable[0] => [prototype.forEach, forEach]),
    ...[Map, Set].map(({ prototype }): ModelTable[0] => [prototype.entries, iteratorMethod('entries')]),
    [Map.prototype.keys, iteratorMethod('keys')],
    [Map.prototype.values, iteratorMethod('values')],
    [Set.prototype.values, iteratorMethod('keys')],
  ];
}
