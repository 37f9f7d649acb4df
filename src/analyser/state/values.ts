// What the analyser knows of a value: a primitive, an object with known keys, a few of those, or nothing.

import type { ESTree } from 'meriyah';
import type { Fragment, FunctionNode } from '../ast/parse.js';
import type { Scope } from './scope.js';

export type Primitive = string | number | bigint | boolean | symbol | null | undefined;
export type Key = string | symbol;

export class Wildcard {
  readonly meaning: string;
  constructor(meaning: string) {
    this.meaning = meaning;
  }
}

/** Any primitive, any object that has escaped, or one that the analyser has never seen. */
export const UNKNOWN: Wildcard = new Wildcard('any value');
export const ANY_PRIMITIVE: Wildcard = new Wildcard('any primitive');
/** Only in a property's cell. */
export const ABSENT: Wildcard = new Wildcard('no such property');

/** A variable or a property. */
export class Cell {
  value: Value;
  /** The time at which its scope or object was made. */
  readonly createdAt: number;
  /** Code that is not followed may read and write it at any time. */
  isVolatile = false;
  /** Each is told every value that the cell gets. */
  watchers: ((value: Value) => void)[] | undefined = undefined;

  constructor(value: Value, createdAt: number) {
    this.value = value;
    this.createdAt = createdAt;
  }
}

export class Property extends Cell {
  readonly owner: Obj;
  isEnumerable = true;
  /** Writing or deleting it may fail without an error. */
  mayRejectChanges = false;
  /** Of a built-in object whose keys differ from process to process: reading it is all that is certain. */
  mayBeMissing = false;
  /** Where it was first set. */
  fragment: Fragment | undefined = undefined;
  position = 0;

  constructor(owner: Obj, value: Value) {
    super(value, owner.createdAt);
    this.owner = owner;
  }
}

/** What iterating an object gives: something for each item of a list. */
export interface Traversal {
  array: Obj;
  project(item: Value, index: Value): Value;
  /** Lets escape what `project` reads besides the list. */
  expose?(): void;
}

/** What a built-in object holds besides its properties. */
export interface Internals {
  /** Called when code that is not followed may call it or get at what it holds. `require` is told for what. */
  expose?(specifiers?: Iterable<string>): void;
  traversal?: Traversal;
  /** How far an iterator has got. */
  position?: Cell;
  /** The values of a map or set, each under a symbol that stands for its key. */
  entries?: Obj;
  regex?: { pattern: string; flags: string };
  mayHaveHoles?: boolean;
}

export class Obj {
  readonly properties = new Map<Key, Property>();
  readonly createdAt: number;
  /** The file whose code made it. */
  readonly path: string | undefined;
  prototype: Value;
  kind: 'plain' | 'array' | 'arguments' | 'regex' | 'collection' | 'iterator' | 'global' = 'plain';
  /** It may have keys that are not in `properties`. */
  mayHaveUnknownKeys = false;
  /** The order of its keys, or which of them are enumerable, is not certain. For a list: where each item stands. */
  isDeoptimised = false;
  /** Frozen, sealed or not extensible: a change may fail without an error. */
  isNonExtensible = false;
  /** Code that is not followed can reach it. */
  hasEscaped = false;
  /** The key that was added last. */
  lastKey: Key | undefined;
  /** Each is told every property that the object gets. */
  watchers: ((key: Key, property: Property) => void)[] | undefined;
  /** Calls that were given this object and are not followed yet. */
  pendingCalls: Lazy[] | undefined;
  /** The real built-in object that this stands for. */
  real: object | undefined;
  internals: Internals | undefined;

  constructor(prototype: Value, createdAt: number, path: string | undefined) {
    this.prototype = prototype;
    this.createdAt = createdAt;
    this.path = path;
  }
}

export type Model = (args: Value[], self: Value) => Value;
export type ModelTable = [real: unknown, model: Model][];

export interface Closure {
  /** Absent for a class without a constructor. */
  node: FunctionNode | undefined;
  scope: Scope;
  fragment: Fragment;
  /** The object whose prototype `super.x` looks at. */
  homeObject?: Obj;
  /** For a class. */
  fields?: [key: Value, definition: ESTree.PropertyDefinition][];
  isDerived?: boolean;
}

export class Fn extends Obj {
  closure: Closure | undefined;
  model: Model | undefined;
  /** What `new` does, for a built-in. */
  construct: Model | undefined;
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
  readonly alternatives: Value[];
  constructor(alternatives: Value[]) {
    this.alternatives = alternatives;
  }
}

/** In the sketch: a required module, or something made from one. It is worked out only when a name depends on it. */
export class Lazy {
  compute: (() => Value) | undefined;
  value: Value = UNKNOWN;
  /** Calls of its methods, which become the `pending` of its value. */
  pendingCalls: Lazy[] | undefined;
  /** What it is a property of. */
  owner: Lazy | undefined;
  hasEscaped = false;
  constructor(compute: () => Value) {
    this.compute = compute;
  }
}

export type Value = Primitive | Wildcard | Obj | Union | Lazy | Accessor;

/** The keys of an object, the items of a list, or the arguments of a call. */
export interface Items {
  values: Value[];
  /** Without this, each value may stand anywhere, any number of times. A vague one stands for those not known. */
  isExact: boolean;
}

export const isPrimitive = (value: Value): value is Primitive => typeof value !== 'object' || value === null;

export const isArrayOrArguments = (value: Value): value is Obj & { kind: 'array' | 'arguments' } =>
  value instanceof Obj && (value.kind === 'array' || value.kind === 'arguments');

export const isIndex = (key: Key): boolean =>
  typeof key === 'string' && key.charCodeAt(0) <= 57 && String(Number(key) >>> 0) === key;

export const alternativesOf = (value: Value): Value[] => (value instanceof Union ? value.alternatives : [value]);
