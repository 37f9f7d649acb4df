// Reads and writes variables and properties, and joins the values that they have on different paths.

import { letEscape } from './escape.js';
import { COST, machine, spend } from './machine.js';
import {
  ABSENT,
  Accessor,
  ANY_PRIMITIVE,
  alternativesOf,
  type Cell,
  isCertainlyPrimitive,
  isPrimitive,
  UNKNOWN,
  UNKNOWN_ACCESSOR,
  Union,
  type Value,
} from './values.js';

/** Adds `value` to those that a cell has held during a `try` block. */
export function recordOverwritten(overwritten: Map<Cell, Value>, cell: Cell, value: Value): void {
  spend(COST.record);
  overwritten.set(cell, overwritten.has(cell) ? join(overwritten.get(cell), value) : value);
}

/** Sets a cell, and keeps its old value for the paths that wait. */
export function write(cell: Cell, value: Value): void {
  const { snapshots, overwritten } = machine;
  // The newest snapshot comes first. If one has the cell already, or is older than the cell, so is each before it.
  for (let index = snapshots.length - 1; index >= 0; index--) {
    const snapshot = snapshots[index];
    if (cell.createdAt >= snapshot.time || snapshot.cells?.has(cell)) break;
    spend(COST.record);
    snapshot.cells ??= new Map();
    snapshot.cells.set(cell, cell.value);
  }
  if (overwritten) recordOverwritten(overwritten, cell, cell.value);
  cell.value = value;
  if (cell.isVolatile) letEscape(value);
  if (cell.watchers) for (const watcher of cell.watchers) watcher(value);
}

/** Returns a cell's value, joined with UNKNOWN if unknown code may have written it. */
export function read(cell: Cell): Value {
  return mayChangeUnseen(cell) ? join(cell.value, UNKNOWN) : cell.value;
}

/** Returns true if the pass must allow for unknown code having written or deleted a cell. */
export const mayChangeUnseen = (cell: Cell): boolean => cell.isVolatile && machine.isConservative;

const MAX_ALTERNATIVES = 12;

const isNumeric = (value: Value): boolean => typeof value === 'number' || typeof value === 'bigint';

/** Returns a value that covers both `a` and `b`. Two different numbers give ANY_PRIMITIVE, so counters converge. */
export function join(a: Value, b: Value): Value {
  if (a === b) return a;
  if (joinsToAnyPrimitive(a, b)) return ANY_PRIMITIVE;
  const known = alternativesOf(a);
  const added = alternativesOf(b).filter((alternative) => !known.includes(alternative));
  spend(known.length + added.length + 2);
  if (added.length === 0) return a;
  let alternatives = mergePrimitives([...known, ...added]);
  if (alternatives.length > MAX_ALTERNATIVES) alternatives = collapseToUnknown(alternatives);
  return alternatives.length === 1 ? alternatives[0] : new Union(alternatives);
}

function joinsToAnyPrimitive(a: Value, b: Value): boolean {
  if (a === ANY_PRIMITIVE) return isPrimitive(b);
  return isPrimitive(a) && (b === ANY_PRIMITIVE || (isNumeric(a) && isNumeric(b)));
}

/** Replaces all primitives by ANY_PRIMITIVE if that is there already, or there are two numbers or too many values. */
function mergePrimitives(alternatives: Value[]): Value[] {
  const shouldMerge =
    alternatives.includes(ANY_PRIMITIVE) ||
    alternatives.filter(isNumeric).length > 1 ||
    alternatives.length > MAX_ALTERNATIVES;
  if (!shouldMerge) return alternatives;
  const others = alternatives.filter((alternative) => !isCertainlyPrimitive(alternative));
  return others.length < alternatives.length ? [ANY_PRIMITIVE, ...others] : others;
}

/**
 * Replaces too many alternatives by UNKNOWN, which covers them once they have escaped. The conservative pass still has
 * to know that a property may be absent or an accessor.
 */
function collapseToUnknown(alternatives: Value[]): Value[] {
  for (const alternative of alternatives) letEscape(alternative);
  const kept: Value[] = [UNKNOWN];
  if (machine.isConservative && alternatives.includes(ABSENT)) kept.push(ABSENT);
  if (machine.isConservative && alternatives.some((alternative) => alternative instanceof Accessor))
    kept.push(UNKNOWN_ACCESSOR);
  return kept;
}

/** Joins any number of values. For none, it returns `undefined`. */
export function joinAll(values: Value[]): Value {
  return values.length === 0 ? undefined : values.reduce(join);
}
