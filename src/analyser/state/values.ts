// What the analyser knows of a value: a primitive, an object with known keys, a few of those, or nothing.

import type { ESTree } from 'meriyah';
import type { Chunk, FunctionNode } from '../ast/parse.js';
import type { Scope } from './scope.js';

export type Primitive = string | number | bigint | boolean | symbol | null | undefined;
export type Key = string | symbol;

export class Vague {
  readonly meaning: string;
  constructor(meaning: string) {
    this.meaning = meaning;
  }
}

/** Any primitive, any object that has escaped, or one that the analyser has never seen. */
export const UNKNOWN: Vague = new Vague('any value');
export const SCALAR: Vague = new Vague('any primitive');
/** Only in a property's cell. */
export const ABSENT: Vague = new Vague('no such property');

/** A variable or a property. */
export class Cell {
  value: Value;
  /** The time at which its scope or object was made. */
  readonly born: number;
  /** Code that is not followed may read and write it at any time. */
  isVolatile = false;
  /** Each is told every value that the cell gets. */
  watchers: ((value: Value) => void)[] | undefined = undefined;

  constructor(value: Value, born: number) {
    this.value = value;
    this.born = born;
  }
}

export class Property extends Cell {
  readonly owner: Obj;
  isEnumerable = true;
  /** Writing or deleting it may fail without an error. */
  isFixed = false;
  /** Of a built-in object whose keys differ from process to process: reading it is all that is certain. */
  mayBeMissing = false;
  /** Where it was first set. */
  chunk: Chunk | undefined = undefined;
  position = 0;

  constructor(owner: Obj, value: Value) {
    super(value, owner.born);
    this.owner = owner;
  }
}

/** What iterating an object gives: something for each item of a list. */
export interface Walk {
  list: Obj;
  project(item: Value, index: Value): Value;
  /** Lets escape what `project` reads besides the list. */
  expose?(): void;
}

/** What a built-in object holds besides its properties. */
export interface Internals {
  /** Called when code that is not followed may call it or get at what it holds. `require` is told for what. */
  expose?(specifiers?: Iterable<string>): void;
  walk?: Walk;
  /** How far an iterator has got. */
  position?: Cell;
  /** The values of a map or set, each under a symbol that stands for its key. */
  entries?: Obj;
  regex?: { pattern: string; flags: string };
  mayHaveHoles?: boolean;
}

export class Obj {
  readonly properties = new Map<Key, Property>();
  readonly born: number;
  /** The file whose code made it. */
  readonly path: string | undefined;
  prototype: Value;
  kind: 'plain' | 'array' | 'arguments' | 'regex' | 'collection' | 'iterator' | 'global' = 'plain';
  /** It may have keys that are not in `properties`. */
  isOpen = false;
  /** The order of its keys, or which of them are enumerable, is not certain. For a list: where each item stands. */
  isLoose = false;
  /** Frozen, sealed or not extensible: a change may fail without an error. */
  isLocked = false;
  /** Code that is not followed can reach it. */
  hasEscaped = false;
  /** The key that was added last. */
  lastKey: Key | undefined;
  /** Each is told every property that the object gets. */
  watchers: ((key: Key, property: Property) => void)[] | undefined;
  /** Calls that were given this object and are not followed yet. */
  pending: Lazy[] | undefined;
  /** The real built-in object that this stands for. */
  real: object | undefined;
  internals: Internals | undefined;

  constructor(prototype: Value, born: number, path: string | undefined) {
    this.prototype = prototype;
    this.born = born;
    this.path = path;
  }
}

export type Native = (args: Value[], self: Value) => Value;
export type NativeTable = [real: unknown, native: Native][];

export interface Closure {
  /** Absent for a class without a constructor. */
  node: FunctionNode | undefined;
  scope: Scope;
  chunk: Chunk;
  /** The object whose prototype `super.x` looks at. */
  home?: Obj;
  /** For a class. */
  fields?: [key: Value, definition: ESTree.PropertyDefinition][];
  isDerived?: boolean;
}

export class Fn extends Obj {
  closure: Closure | undefined;
  native: Native | undefined;
  /** What `new` does, for a built-in. */
  construct: Native | undefined;
}

/** Only in a property's cell. */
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
  readonly options: Value[];
  constructor(options: Value[]) {
    this.options = options;
  }
}

/** In the sketch: a required module, or something made from one. It is worked out only when a name depends on it. */
export class Lazy {
  compute: (() => Value) | undefined;
  value: Value = UNKNOWN;
  /** Calls of its methods, which become the `pending` of its value. */
  effects: Lazy[] | undefined;
  /** What it is a property of. */
  owner: Lazy | undefined;
  hasEscaped = false;
  constructor(compute: () => Value) {
    this.compute = compute;
  }
}

export type Value = Primitive | Vague | Obj | Union | Lazy | Accessor;

/** The keys of an object, the items of a list, or the arguments of a call. */
export interface Items {
  values: Value[];
  /** Without this, each value may stand anywhere, any number of times. A vague one stands for those not known. */
  isExact: boolean;
}

export const isPrimitive = (value: Value): value is Primitive => typeof value !== 'object' || value === null;

export const isList = (value: Value): value is Obj & { kind: 'array' | 'arguments' } =>
  value instanceof Obj && (value.kind === 'array' || value.kind === 'arguments');

export const isIndex = (key: Key): boolean =>
  typeof key === 'string' && key.charCodeAt(0) <= 57 && String(Number(key) >>> 0) === key;

export const optionsOf = (value: Value): Value[] => (value instanceof Union ? value.options : [value]);
