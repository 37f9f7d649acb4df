// Arrays, and whatever else can be iterated.
//
// A list is exact while its length and the place of each item are known. After that it is a bag of the values that it
// may hold. The sketch still takes those at their places; the proof does not.

import { runLikely } from '../state/branches.js';
import { join, joinAll, read, write } from '../state/cells.js';
import { deoptimise, letEscape } from '../state/escape.js';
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

/** A longer list may be all holes, and is not walked index by index. */
const MAX_EXACT_LENGTH = 100_000;

/** A hole in `items` stays one. */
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

export function exactLength(array: Value): number | undefined {
  if (!isArrayOrArguments(array) || array.mayHaveUnknownKeys || array.isDeoptimised) return undefined;
  const length = array.properties.get('length');
  const value = length && read(length);
  return typeof value === 'number' && value <= MAX_EXACT_LENGTH ? value : undefined;
}

/** The items of a list as a real array, with its holes. Nothing, where any of that is in doubt. */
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

/** The values that a list may hold. */
function possibleItems(array: Obj): Value[] {
  const items: Value[] = [];
  step(array.properties.size);
  for (const [key, property] of array.properties) {
    if (!isIndex(key)) continue;
    const present = alternativesOf(read(property)).filter((alternative) => alternative !== ABSENT);
    if (present.some((alternative) => alternative instanceof Accessor)) letEscape(array);
    else if (present.length > 0) items.push(joinAll(present));
  }
  // A list that was given a length, or lost an item, may have holes.
  if (array.internals?.mayHaveHoles && machine.isConservative) items.push(undefined);
  return array.mayHaveUnknownKeys || array.pendingCalls ? [...items, UNKNOWN] : items;
}

/** What any index of a list that is not exact may give. */
export const itemAtUnknownIndex = (array: Obj): Value => joinAll([...possibleItems(array), undefined]);

/** Adds an item at a place that is not known. */
export function addAtUnknownIndex(array: Obj, item: Value): void {
  define(array, 'length', ANY_PRIMITIVE);
  if (machine.isConservative && array.hasEscaped) {
    letEscape(item);
    return;
  }
  if (machine.isConservative && possibleItems(array).includes(item)) return;
  // Past every index that any path has used.
  let index = array.properties.size;
  while (array.properties.has(String(index))) index++;
  define(array, String(index), item);
}

export function append(array: Obj, item: Value, isCertain: boolean): void {
  // The sketch goes by the length of a list that has escaped, too.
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

/** `list.length = length` */
export function resize(array: Obj, length: Value, isCertain: boolean): void {
  const isExact = typeof length === 'number' && isCertain && array.kind === 'array';
  if (length !== 0) noteHoles(array);
  if (isExact && (length === 0 || exactLength(array) !== undefined)) {
    step(array.properties.size);
    for (const [key, property] of array.properties) if (isIndex(key) && Number(key) >= length) write(property, ABSENT);
    define(array, 'length', length);
  } else define(array, 'length', ANY_PRIMITIVE);
}

/** Makes an exact list hold these items. */
export function replaceItems(array: Obj, items: Value[]): void {
  step(array.properties.size);
  for (const [key, property] of array.properties) if (isIndex(key) && !(key in items)) write(property, ABSENT);
  defineItems(array, items);
  define(array, 'length', items.length);
}

const itself = (item: Value): Value => item;

/** How an object is iterated, where that is a built-in's way. An iterator is used up by this. */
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
    machine.possibleThrows++;
    if (machine.isConservative) letEscape(alternative);
    return { values: [UNKNOWN], isExact: false };
  }
  const items = traversal.isAtStart && !traversal.array.pendingCalls ? exactItems(traversal.array) : undefined;
  return { values: items ? Array.from(items, traversal.project) : projected(traversal), isExact: items !== undefined };
}

/** What iterating a value gives. */
export function itemsOf(value: Value): Items {
  const parts = alternativesOf(force(value, true)).map(itemsOfAlternative);
  return parts.length === 1 ? parts[0] : { values: parts.flatMap(({ values }) => values), isExact: false };
}

export type Visitor = (item: Value, index: Value) => void;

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

/** Visits the items as they are at each turn, so that it sees what `visit` adds. An array's methods skip holes. */
export function traverse(traversal: Traversal, asMethod: boolean, visit: Visitor): void {
  const { array, project } = traversal;
  const limit = asMethod ? (exactLength(array) ?? 0) : Number.POSITIVE_INFINITY;
  const firstLength = exactLength(array) ?? 0;
  let index = 0;
  for (let length = exactLength(array); length !== undefined; length = exactLength(array), index++) {
    if (!machine.isReachable || index >= Math.min(length, limit)) return;
    // It may grow without end.
    if (index >= firstLength && isBudgetLow()) break;
    step();
    const position = index;
    const isPresent = !asMethod || has(array, String(position), true);
    if (isPresent)
      runLikely(isPresent === true, () => visit(project(get(array, String(position)), position), position));
  }
  visitInAnyOrder(
    () => projected(traversal).slice(machine.isConservative ? 0 : index),
    (item) => visit(item, ANY_PRIMITIVE),
  );
}

/** `for…of` */
export function forEachItem(source: Value, visit: Visitor): void {
  const value = force(source, true);
  const isFresh = value instanceof Obj && (value.internals?.position?.value ?? 0) === 0;
  const traversal = isFresh ? traversalOf(value) : undefined;
  if (traversal) traverse(traversal, false, visit);
  else visitChanging(value, visit);
}

/** For a value that is one of several lists, any of which the visits may change. */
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

/** The value at a position of items that are not exact. */
export const anyItemOf = ({ values }: Items): Value => join(joinAll(values), undefined);

export function deoptimiseArray(array: Obj): void {
  if (machine.isConservative) deoptimise(array);
  else define(array, 'length', ANY_PRIMITIVE);
}
