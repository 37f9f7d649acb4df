// Defines the abstract values, which say what the analyser knows of a value of the analysed program.
//
// - A primitive stands for itself.
// - An `Obj` or `Fn` is one object, with the properties that are known of it.
// - A `Union` is one of a few alternatives, as after `x = test ? a : b`.
// - A `Wildcard` is a value that is not known: `UNKNOWN` or `ANY_PRIMITIVE`.
// - A `Lazy` is a value that the optimistic pass has not computed yet.
// - A property may also hold an `Accessor` or `ABSENT`.
//
// "Unknown code" is any code that the analyser does not follow. An object has "escaped" once such code can reach it.

import type { ESTree } from 'meriyah';
import type { AnalysedFunction, Fragment } from '../parsing/parse.js';
import type { VariableEnvironment } from './scope.js';

export type Primitive = string | number | bigint | boolean | symbol | null | undefined;
export type Key = string | symbol;

/** A wildcard is compared by identity. Its `meaning` serves only for debugging. */
export class Wildcard {
  readonly meaning: string;
  constructor(meaning: string) {
    this.meaning = meaning;
  }
}

/** This stands for any primitive, any object that has escaped, or an object that the analyser has never seen. */
export const UNKNOWN: Wildcard = new Wildcard('any value');
/** This stands for a primitive whose value is not known. As the result of a test, it means "true or false". */
export const ANY_PRIMITIVE: Wildcard = new Wildcard('any primitive');
/** A property holds this on a path where it does not exist. No expression evaluates to it. */
export const ABSENT: Wildcard = new Wildcard('no such property');

/** A cell holds the value of a variable or a property. Change it only with `write`, so that a branch can undo that. */
export class Cell {
  value: Value;
  /** This is the `machine.clock` at which the cell's scope or object was created. */
  readonly createdAt: number;
  /** Unknown code may read and write the cell at any time. */
  isVolatile = false;
  /** Each of these is called with every value that is written to the cell. */
  watchers: ((value: Value) => void)[] | undefined = undefined;

  constructor(value: Value, createdAt: number) {
    this.value = value;
    this.createdAt = createdAt;
  }
}

export class Property extends Cell {
  readonly owner: Obj;
  isEnumerable = true;
  /** The property may be non-writable or non-configurable, so a write or a `delete` may fail without an error. */
  mayRejectChanges = false;
  /** The property can be read, but whether it exists differs from process to process, as with `process.env.CI`. */
  mayBeMissing = false;
  /** The property was first set in this fragment, at `position`. */
  fragment: Fragment | undefined = undefined;
  position = 0;

  constructor(owner: Obj, value: Value) {
    super(value, owner.createdAt);
    this.owner = owner;
  }
}

/** A traversal says what a built-in iterator yields: one result for each item of an array. */
export interface Traversal {
  array: Obj;
  /** Turns an item into what is yielded. For `array.entries()` that is `[index, item]`. */
  project(item: Value, index: Value): Value;
  /** Lets escape whatever `project` reads besides the array. */
  expose?(): void;
}

/** These are the internal slots of a built-in object: what it holds besides its properties. */
export interface Internals {
  /**
   * This is called when unknown code may call the object, or reach what it holds. A `require` function is told the
   * specifiers that it may be called with, if they are known.
   */
  expose?(specifiers?: Iterable<string>): void;
  traversal?: Traversal;
  /** This holds the index that an iterator yields next. */
  position?: Cell;
  /** This holds the values of a Map or Set, each under a symbol that stands for its key. */
  entries?: Obj;
  regex?: { pattern: string; flags: string };
  mayHaveHoles?: boolean;
}

export class Obj {
  readonly properties = new Map<Key, Property>();
  readonly createdAt: number;
  /** The code of this file created the object. */
  readonly path: string | undefined;
  prototype: Value;
  kind: 'plain' | 'array' | 'arguments' | 'regex' | 'collection' | 'iterator' | 'global' = 'plain';
  /** The object may have keys that are not in `properties`, as after `object[unknown] = 1`. */
  mayHaveUnknownKeys = false;
  /** We no longer know the order of its keys, which of them are enumerable, or where an array's items stand. */
  isDeoptimised = false;
  /** The object may be frozen, sealed or non-extensible, so a change may fail without an error. */
  isNonExtensible = false;
  /** Unknown code can reach the object. */
  hasEscaped = false;
  /** This key was added last. */
  lastKey: Key | undefined;
  /** Each of these is called with every property that is added to the object. */
  watchers: ((key: Key, property: Property) => void)[] | undefined;
  /** These deferred calls were given the object, and may change it once they run. */
  pendingCalls: Lazy[] | undefined;
  /** If this is set, the object is a mirror: it stands for this real built-in, such as `Object.prototype`. */
  real: object | undefined;
  internals: Internals | undefined;

  constructor(prototype: Value, createdAt: number, path: string | undefined) {
    this.prototype = prototype;
    this.createdAt = createdAt;
    this.path = path;
  }
}

/** A model does to abstract values what a built-in function does to real ones. `self` is the call's `this`. */
export type Model = (args: Value[], self: Value) => Value;
export type ModelTable = [real: unknown, model: Model][];

/** A closure is a function or class of the analysed program, with the scope in which it was created. */
export interface Closure {
  /** This is undefined for a class without a constructor. */
  node: AnalysedFunction | undefined;
  scope: VariableEnvironment;
  fragment: Fragment;
  /** `super.x` reads from the prototype of this object. */
  homeObject?: Obj;
  /** These are the instance fields of a class. Only a class has this array. */
  fields?: [key: Value, definition: ESTree.PropertyDefinition][];
  /** The class has an `extends` clause. */
  isDerived?: boolean;
}

/** A function has either a `closure` or a `model`. */
export class Fn extends Obj {
  closure: Closure | undefined;
  model: Model | undefined;
  /** This is the model for `new`. In place of `this` it gets `new.target`. */
  construct: Model | undefined;
}

/** An accessor property holds this. No expression evaluates to it. */
export class Accessor {
  readonly get: Value;
  readonly set: Value;
  constructor(get: Value, set: Value) {
    this.get = get;
    this.set = set;
  }
}

export const UNKNOWN_ACCESSOR: Accessor = new Accessor(UNKNOWN, UNKNOWN);

export class Union {
  readonly alternatives: Value[];
  constructor(alternatives: Value[]) {
    this.alternatives = alternatives;
  }
}

/**
 * The optimistic pass gives this for `require('./a')` and for what is made from that, such as `require('./a').b()`. It
 * computes the value only when a name depends on it.
 */
export class Lazy {
  /** This is undefined once the computation has started. `value` then gets its result. */
  compute: (() => Value) | undefined;
  value: Value = UNKNOWN;
  /** These deferred calls were given the value. They move to its `pendingCalls` once it is computed. */
  pendingCalls: Lazy[] | undefined;
  /** For `lazy.a`, this is `lazy`. */
  owner: Lazy | undefined;
  hasEscaped = false;
  constructor(compute: () => Value) {
    this.compute = compute;
  }
}

export type Value = Primitive | Wildcard | Obj | Union | Lazy | Accessor;

/** These are the keys of an object, the items of an array, or the arguments of a call. */
export interface Items {
  values: Value[];
  /** If this is false, each value may stand anywhere, any number of times, and a wildcard stands for unknown ones. */
  isExact: boolean;
}

export const isPrimitive = (value: Value): value is Primitive => typeof value !== 'object' || value === null;

/** Returns true for a known primitive and for ANY_PRIMITIVE. */
export const isCertainlyPrimitive = (value: Value): boolean => isPrimitive(value) || value === ANY_PRIMITIVE;

export const isArrayOrArguments = (value: Value): value is Obj & { kind: 'array' | 'arguments' } =>
  value instanceof Obj && (value.kind === 'array' || value.kind === 'arguments');

/**
 * Returns true for an array index such as `'0'`. The test of the first character (57 is `9`) rejects most keys fast.
 */
export const isIndex = (key: Key): boolean =>
  typeof key === 'string' && key.charCodeAt(0) <= 57 && String(Number(key) >>> 0) === key;

export const alternativesOf = (value: Value): Value[] => (value instanceof Union ? value.alternatives : [value]);
