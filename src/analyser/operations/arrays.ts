// Arrays, and whatever else can be iterated.
//
// A list is exact while its length and the place of each item are known. After that it is a bag of the values that it
// may hold. The sketch still takes those at their places; the proof does not.

import { letEscape, loosen } from '../state/escape.js';
import { visitLoosely } from '../state/fixpoint.js';
import { force, settle } from '../state/lazy.js';
import { isLate, join, joinAll, machine, perhaps, read, step, write } from '../state/machine.js';
import { define, newObject } from '../state/objects.js';
import {
  ABSENT,
  Accessor,
  type Items,
  isIndex,
  isList,
  Obj,
  optionsOf,
  SCALAR,
  UNKNOWN,
  type Value,
  type Walk,
} from '../state/values.js';
import { get, has } from './get.js';

/** A longer list may be all holes, and is not walked index by index. */
const MAX_EXACT_LENGTH = 100_000;

/** A hole in `items` stays one. */
export function newArray(items: Value[], isExact = true): Obj {
  const array = newObject(machine.upcalls.reflect(Array.prototype));
  array.kind = 'array';
  step(items.length);
  defineItems(array, items);
  define(array, 'length', isExact ? items.length : SCALAR, false);
  return array;
}

function defineItems(list: Obj, items: Value[]): void {
  for (let index = 0; index < items.length; index++) {
    if (index in items) define(list, String(index), items[index]);
    else noteHoles(list);
  }
}

export function exactLength(list: Value): number | undefined {
  if (!isList(list) || list.isOpen || list.isLoose) return undefined;
  const length = list.properties.get('length');
  const value = length && read(length);
  return typeof value === 'number' && value <= MAX_EXACT_LENGTH ? value : undefined;
}

/** The items of a list as a real array, with its holes. Nothing, where any of that is in doubt. */
export function exactItems(list: Value): Value[] | undefined {
  const length = exactLength(list);
  if (length === undefined) return undefined;
  step(length);
  const items: Value[] = new Array(length);
  for (let index = 0; index < length; index++) {
    const property = (list as Obj).properties.get(String(index));
    const stored = property ? read(property) : ABSENT;
    if (stored === ABSENT) continue;
    if (optionsOf(stored).some((option) => option === ABSENT || option instanceof Accessor)) return undefined;
    items[index] = stored;
  }
  return items;
}

/** The values that a list may hold. */
function possibleItems(list: Obj): Value[] {
  const items: Value[] = [];
  step(list.properties.size);
  for (const [key, property] of list.properties) {
    if (!isIndex(key)) continue;
    const present = optionsOf(read(property)).filter((option) => option !== ABSENT);
    if (present.some((option) => option instanceof Accessor)) letEscape(list);
    else if (present.length > 0) items.push(joinAll(present));
  }
  // A list that was given a length, or lost an item, may have holes.
  if (list.internals?.mayHaveHoles && machine.isProof) items.push(undefined);
  return list.isOpen || list.pending ? [...items, UNKNOWN] : items;
}

/** What any index of a list that is not exact may give. */
export const looseItem = (list: Obj): Value => joinAll([...possibleItems(list), undefined]);

/** Adds an item at a place that is not known. */
export function addLoosely(list: Obj, item: Value): void {
  define(list, 'length', SCALAR);
  if (machine.isProof && list.hasEscaped) {
    letEscape(item);
    return;
  }
  if (machine.isProof && possibleItems(list).includes(item)) return;
  // Past every index that any path has used.
  let index = list.properties.size;
  while (list.properties.has(String(index))) index++;
  define(list, String(index), item);
}

export function append(list: Obj, item: Value, isCertain: boolean): void {
  // The sketch goes by the length of a list that has escaped, too.
  const length = machine.isProof ? exactLength(list) : list.properties.get('length')?.value;
  if (typeof length !== 'number' || !isCertain) {
    addLoosely(list, item);
    return;
  }
  define(list, String(length), item);
  define(list, 'length', length + 1);
}

export function noteHoles(list: Obj): void {
  list.internals ??= { mayHaveHoles: true };
}

/** `list.length = length` */
export function resize(list: Obj, length: Value, isCertain: boolean): void {
  const isExact = typeof length === 'number' && isCertain && list.kind === 'array';
  if (length !== 0) noteHoles(list);
  if (isExact && (length === 0 || exactLength(list) !== undefined)) {
    step(list.properties.size);
    for (const [key, property] of list.properties) if (isIndex(key) && Number(key) >= length) write(property, ABSENT);
    define(list, 'length', length);
  } else define(list, 'length', SCALAR);
}

/** Makes an exact list hold these items. */
export function replaceItems(list: Obj, items: Value[]): void {
  step(list.properties.size);
  for (const [key, property] of list.properties) if (isIndex(key) && !(key in items)) write(property, ABSENT);
  defineItems(list, items);
  define(list, 'length', items.length);
}

const itself = (item: Value): Value => item;

/** How an object is iterated, where that is a built-in's way. An iterator is used up by this. */
function walkOf(value: Value): (Walk & { isWhole: boolean }) | undefined {
  if (!(value instanceof Obj)) return undefined;
  const walk = isList(value) ? { list: value, project: itself } : value.internals?.walk;
  if (!walk) return undefined;
  const method = value.isOpen ? undefined : get(value, Symbol.iterator);
  if (!value.isOpen && !(method instanceof Obj && method.real)) return undefined;
  settle(value, false);
  const position = value.internals?.position;
  const isWhole = !position || read(position) === 0;
  if (position) write(position, SCALAR);
  return { ...walk, isWhole };
}

function projected({ list, project }: Walk): Value[] {
  return possibleItems(list).map((item) => project(item, SCALAR));
}

function itemsOfOption(option: Value): Items {
  if (typeof option === 'string') {
    step(option.length);
    return { values: [...option], isExact: true };
  }
  if (option == null) return { values: [], isExact: true };
  const walk = walkOf(option);
  if (!walk) {
    machine.doubts++;
    if (machine.isProof) letEscape(option);
    return { values: [UNKNOWN], isExact: false };
  }
  const items = walk.isWhole && !walk.list.pending ? exactItems(walk.list) : undefined;
  return { values: items ? Array.from(items, walk.project) : projected(walk), isExact: items !== undefined };
}

/** What iterating a value gives. */
export function itemsOf(value: Value): Items {
  const parts = optionsOf(force(value, true)).map(itemsOfOption);
  return parts.length === 1 ? parts[0] : { values: parts.flatMap(({ values }) => values), isExact: false };
}

export type Visitor = (item: Value, index: Value) => void;

export function visitItems({ values, isExact }: Items, visit: Visitor): void {
  if (!isExact) {
    visitLoosely(
      () => values,
      (item) => visit(item, SCALAR),
    );
    return;
  }
  for (let index = 0; index < values.length && machine.isAlive; index++) visit(values[index], index);
}

/** Visits the items as they are at each turn, so that it sees what `visit` adds. An array's methods skip holes. */
export function walkList(walk: Walk, asMethod: boolean, visit: Visitor): void {
  const { list, project } = walk;
  const limit = asMethod ? (exactLength(list) ?? 0) : Number.POSITIVE_INFINITY;
  const firstLength = exactLength(list) ?? 0;
  let index = 0;
  for (let length = exactLength(list); length !== undefined; length = exactLength(list), index++) {
    if (!machine.isAlive || index >= Math.min(length, limit)) return;
    // It may grow without end.
    if (index >= firstLength && isLate()) break;
    step();
    const position = index;
    const isPresent = !asMethod || has(list, String(position), true);
    if (isPresent) perhaps(isPresent === true, () => visit(project(get(list, String(position)), position), position));
  }
  visitLoosely(
    () => projected(walk).slice(machine.isProof ? 0 : index),
    (item) => visit(item, SCALAR),
  );
}

/** `for…of` */
export function forEachItem(source: Value, visit: Visitor): void {
  const value = force(source, true);
  const isFresh = value instanceof Obj && (value.internals?.position?.value ?? 0) === 0;
  const walk = isFresh ? walkOf(value) : undefined;
  if (walk) walkList(walk, false, visit);
  else visitChanging(value, visit);
}

/** For a value that is one of several lists, any of which the visits may change. */
export function visitChanging(value: Value, visit: Visitor): void {
  if (typeof value === 'string') {
    visitItems(itemsOf(value), visit);
    return;
  }
  visitLoosely(
    () => itemsOf(value).values,
    (item) => visit(item, SCALAR),
  );
}

/** The value at a position of items that are not exact. */
export const anyOf = ({ values }: Items): Value => join(joinAll(values), undefined);

export function loosenList(list: Obj): void {
  if (machine.isProof) loosen(list);
  else define(list, 'length', SCALAR);
}
