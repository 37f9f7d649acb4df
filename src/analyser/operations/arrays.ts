// Handles arrays and iteration. An `arguments` object counts as an array here.
//
// An array is "exact" while its length and the index of each item are known. After that, we know only the values that
// it may hold. The optimistic pass still trusts the indices at which it stored them; the conservative pass does not.

import { runLikely } from '../state/branches.js';
import { join, joinAll, read, write } from '../state/cells.js';
import { deoptimise, escapeIfConservative, letEscape } from '../state/escape.js';
import { visitInAnyOrder } from '../state/fixpoint.js';
import { force, runPendingCalls } from '../state/lazy.js';
import { isBudgetLow, machine, step } from '../state/machine.js';
import { define, newObject } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  type Items,
  isArrayOrArguments,
  isIndex,
  Obj,
  type Traversal,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { get, has } from './get.js';

/** A longer array, such as `Array(1e9)`, may be all holes, and is not walked index by index. */
const MAX_EXACT_LENGTH = 100_000;

/** Creates an array. A hole in `items` stays a hole. */
export function newArray(items: Value[], isExact = true): Obj {
  const array = newObject(machine.upcalls.mirrorOf(Array.prototype));
  array.kind = 'array';
  step(items.length);
  defineItems(array, items);
  define(array, 'length', isExact ? items.length : ANY_PRIMITIVE, false);
  return array;
}

function defineItems(array: Obj, items: Value[]): void {
  for (let index = 0; index < items.length; index++) {
    if (index in items) define(array, String(index), items[index]);
    else noteHoles(array);
  }
}

/** Returns the length of an exact array, and undefined for any other value. */
export function exactLength(array: Value): number | undefined {
  if (!isArrayOrArguments(array) || array.mayHaveUnknownKeys || array.isDeoptimised) return undefined;
  const length = array.properties.get('length');
  const value = length && read(length);
  return typeof value === 'number' && value <= MAX_EXACT_LENGTH ? value : undefined;
}

/** Returns true for an array whose indices the pass cannot trust. */
export const hasUnknownIndices = (object: Obj): boolean =>
  machine.isConservative && isArrayOrArguments(object) && exactLength(object) === undefined;

/** Returns the items as a real array with the same holes, or undefined if any of that is uncertain. */
export function exactItems(array: Value): Value[] | undefined {
  const length = exactLength(array);
  if (length === undefined) return undefined;
  step(length);
  const items: Value[] = new Array(length);
  for (let index = 0; index < length; index++) {
    const property = (array as Obj).properties.get(String(index));
    const stored = property ? read(property) : ABSENT;
    if (stored === ABSENT) continue;
    if (alternativesOf(stored).some((alternative) => alternative === ABSENT || alternative instanceof Accessor))
      return undefined;
    items[index] = stored;
  }
  return items;
}

/** Returns the values that an array may hold, at whichever index. */
function possibleItems(array: Obj): Value[] {
  const items: Value[] = [];
  step(array.properties.size);
  for (const [key, property] of array.properties) {
    if (!isIndex(key)) continue;
    const present = alternativesOf(read(property)).filter((alternative) => alternative !== ABSENT);
    if (present.some((alternative) => alternative instanceof Accessor)) letEscape(array);
    else if (present.length > 0) items.push(joinAll(present));
  }
  // An array may have holes after `array.length = 9` or `delete array[0]`, and those read as undefined.
  if (array.internals?.mayHaveHoles && machine.isConservative) items.push(undefined);
  return array.mayHaveUnknownKeys || array.pendingCalls ? [...items, UNKNOWN] : items;
}

/** Returns what reading any index of an inexact array may give. */
export const itemAtUnknownIndex = (array: Obj): Value => joinAll([...possibleItems(array), undefined]);

/** Adds an item whose index is not known, which makes the array inexact. */
export function addAtUnknownIndex(array: Obj, item: Value): void {
  define(array, 'length', ANY_PRIMITIVE);
  if (machine.isConservative && array.hasEscaped) {
    letEscape(item);
    return;
  }
  if (machine.isConservative && possibleItems(array).includes(item)) return;
  // The item is stored past every index that any path has used.
  let index = array.properties.size;
  while (array.properties.has(String(index))) index++;
  define(array, String(index), item);
}

/** Handles `array.push(item)`. Unless that `isCertain` to happen, the array becomes inexact. */
export function append(array: Obj, item: Value, isCertain: boolean): void {
  // The optimistic pass trusts the length even of an array that has escaped.
  const length = machine.isConservative ? exactLength(array) : array.properties.get('length')?.value;
  if (typeof length !== 'number' || !isCertain) {
    addAtUnknownIndex(array, item);
    return;
  }
  define(array, String(length), item);
  define(array, 'length', length + 1);
}

export function noteHoles(array: Obj): void {
  array.internals ??= { mayHaveHoles: true };
}

/** Handles `array.length = length`. */
export function resize(array: Obj, length: Value, isCertain: boolean): void {
  const isExact = typeof length === 'number' && isCertain && array.kind === 'array';
  if (length !== 0) noteHoles(array);
  if (isExact && (length === 0 || exactLength(array) !== undefined)) {
    step(array.properties.size);
    for (const [key, property] of array.properties) if (isIndex(key) && Number(key) >= length) write(property, ABSENT);
    define(array, 'length', length);
  } else define(array, 'length', ANY_PRIMITIVE);
}

/** Makes an exact array hold these items in place of its own. */
export function replaceItems(array: Obj, items: Value[]): void {
  step(array.properties.size);
  for (const [key, property] of array.properties) if (isIndex(key) && !(key in items)) write(property, ABSENT);
  defineItems(array, items);
  define(array, 'length', items.length);
}

const itself = (item: Value): Value => item;

/**
 * Returns how a value is iterated, or undefined unless a built-in iterator does that. An iterator counts as consumed
 * after this call, and `isAtStart` says whether it had yielded nothing before.
 */
function traversalOf(value: Value): (Traversal & { isAtStart: boolean }) | undefined {
  if (!(value instanceof Obj)) return undefined;
  const traversal = isArrayOrArguments(value) ? { array: value, project: itself } : value.internals?.traversal;
  if (!traversal) return undefined;
  const method = value.mayHaveUnknownKeys ? undefined : get(value, Symbol.iterator);
  if (!value.mayHaveUnknownKeys && !(method instanceof Obj && method.real)) return undefined;
  runPendingCalls(value, false);
  const position = value.internals?.position;
  const isAtStart = !position || read(position) === 0;
  if (position) write(position, ANY_PRIMITIVE);
  return { ...traversal, isAtStart };
}

/** Returns what a traversal may yield, in no particular order. */
function projected({ array, project }: Traversal): Value[] {
  return possibleItems(array).map((item) => project(item, ANY_PRIMITIVE));
}

function itemsOfAlternative(alternative: Value): Items {
  if (typeof alternative === 'string') {
    step(alternative.length);
    return { values: [...alternative], isExact: true };
  }
  if (alternative == null) return { values: [], isExact: true };
  const traversal = traversalOf(alternative);
  if (!traversal) {
    // The value may not be iterable, or its own `[Symbol.iterator]` may do anything with it.
    machine.possibleThrows++;
    escapeIfConservative(alternative);
    return { values: [UNKNOWN], isExact: false };
  }
  const items = traversal.isAtStart && !traversal.array.pendingCalls ? exactItems(traversal.array) : undefined;
  return { values: items ? Array.from(items, traversal.project) : projected(traversal), isExact: items !== undefined };
}

/** Returns the items of `[...value]`. */
export function itemsOf(value: Value): Items {
  const parts = alternativesOf(force(value, true)).map(itemsOfAlternative);
  return parts.length === 1 ? parts[0] : { values: parts.flatMap(({ values }) => values), isExact: false };
}

export type Visitor = (item: Value, index: Value) => void;

/** Visits exact items in order, and others in any order and any number of times. */
export function visitItems({ values, isExact }: Items, visit: Visitor): void {
  if (!isExact) {
    visitInAnyOrder(
      () => values,
      (item) => visit(item, ANY_PRIMITIVE),
    );
    return;
  }
  for (let index = 0; index < values.length && machine.isReachable; index++) visit(values[index], index);
}

/**
 * Visits an array's items, reading each when it is due, and so sees what `visit` changes. With `asMethod` it acts like
 * `forEach`, which skips holes and stops at the first length. Otherwise it acts like `for…of`.
 */
export function traverse(traversal: Traversal, asMethod: boolean, visit: Visitor): void {
  const { array, project } = traversal;
  const limit = asMethod ? (exactLength(array) ?? 0) : Number.POSITIVE_INFINITY;
  const firstLength = exactLength(array) ?? 0;
  let index = 0;
  for (let length = exactLength(array); length !== undefined; length = exactLength(array), index++) {
    if (!machine.isReachable || index >= Math.min(length, limit)) return;
    // A loop that pushes to its own array may never end.
    if (index >= firstLength && isBudgetLow()) break;
    step();
    const position = index;
    const isPresent = !asMethod || has(array, String(position), true);
    if (isPresent)
      runLikely(isPresent === true, () => visit(project(get(array, String(position)), position), position));
  }
  visitInAnyOrder(
    // The array is inexact, or has become so. The optimistic pass leaves out the items that it has visited.
    () => projected(traversal).slice(machine.isConservative ? 0 : index),
    (item) => visit(item, ANY_PRIMITIVE),
  );
}

/** Visits the items of `for (item of source)`. */
export function forEachItem(source: Value, visit: Visitor): void {
  const value = force(source, true);
  const isFresh = value instanceof Obj && (value.internals?.position?.value ?? 0) === 0;
  const traversal = isFresh ? traversalOf(value) : undefined;
  if (traversal) traverse(traversal, false, visit);
  else visitChanging(value, visit);
}

/**
 * Visits the items of a value that is no single known array. It reads them anew each round, as a visit may add some.
 */
export function visitChanging(value: Value, visit: Visitor): void {
  if (typeof value === 'string') {
    visitItems(itemsOf(value), visit);
    return;
  }
  visitInAnyOrder(
    () => itemsOf(value).values,
    (item) => visit(item, ANY_PRIMITIVE),
  );
}

/** Returns what any one position of inexact items may hold. */
export const anyItemOf = ({ values }: Items): Value => join(joinAll(values), undefined);

/** Makes an array inexact, after a change that may have moved its items. */
export function deoptimiseArray(array: Obj): void {
  if (machine.isConservative) deoptimise(array);
  else define(array, 'length', ANY_PRIMITIVE);
}
