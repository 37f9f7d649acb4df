// What the analyser knows of a value: a primitive, an object with known keys, a few of those, or nothing.

import type { ESTree } from 'meriyah';
import type { Scope } from './scope.js';
import type { Chunk, FunctionNode } from './syntax.js';

export type Primitive = string | number | bigint | boolean | symbol | null | undefined;
export type Key = string | symbol;

export class Vague {
  readonly meaning: string;
  constructor(meaning: string) {
    this.meaning = meaning;
  }
}

/** Anything. An object that could be this is marked `isOpen`. */
export const UNKNOWN: Vague = new Vague('any value');
export const SCALAR: Vague = new Vague('any primitive');
/** Only in a property's cell. */
export const ABSENT: Vague = new Vague('no such property');

/** A variable or a property. `born` is the time at which its scope or object was made. */
export interface Cell {
  value: Value;
  born: number;
}

export interface Property extends Cell {
  isEnumerable: boolean;
  /** Where it was first set. */
  chunk: Chunk | undefined;
  position: number;
}

export class Obj {
  readonly properties = new Map<Key, Property>();
  readonly born: number;
  /** The file whose code made it. */
  readonly path: string | undefined;
  prototype: Value;
  kind: 'plain' | 'array' | 'regex' | 'collection' | 'global' = 'plain';
  /** It may have keys that are not in `properties`. */
  isOpen = false;
  /** Code that is not followed can reach it. */
  hasEscaped = false;
  /** Calls that were given this object and are not followed yet. */
  pending: Lazy[] | undefined;
  /** The real built-in object or regex that this stands for. */
  real: object | undefined;

  constructor(prototype: Value, born: number, path: string | undefined) {
    this.prototype = prototype;
    this.born = born;
    this.path = path;
  }
}

export type Native = (args: Value[], self: Value) => Value;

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

export class Union {
  readonly options: Value[];
  constructor(options: Value[]) {
    this.options = options;
  }
}

/** A required module, or something made from one. It is worked out only when a name depends on it. */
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

export const isPrimitive = (value: Value): value is Primitive => typeof value !== 'object' || value === null;

export const optionsOf = (value: Value): Value[] => (value instanceof Union ? value.options : [value]);
