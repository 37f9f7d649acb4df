// Runs code that repeats an unknown number of times.

import { releaseSnapshot, runOrSkip, takeSnapshot } from './branches.js';
import { join, write } from './cells.js';
import { letEscape, makeVolatile } from './escape.js';
import { machine } from './machine.js';
import {
  ABSENT,
  ANY_PRIMITIVE,
  alternativesOf,
  type Cell,
  isArrayOrArguments,
  isPrimitive,
  Property,
  type Value,
  Wildcard,
} from './values.js';

const MAX_ROUNDS = 8;

/** Returns true if `before` already allows for every alternative of `after`. */
function covers(before: Value, after: Value): boolean {
  const known = alternativesOf(before);
  return alternativesOf(after).every(
    (alternative) => known.includes(alternative) || (isPrimitive(alternative) && known.includes(ANY_PRIMITIVE)),
  );
}

/**
 * Gives a cell that keeps changing a value that covers all further ones, so that the loop converges. An array that
 * keeps growing escapes, changing primitives become ANY_PRIMITIVE, and a cell that keeps getting new objects becomes
 * volatile.
 */
function widen(cell: Cell, before: Value): void {
  const added = alternativesOf(cell.value).filter((alternative) => !covers(before, alternative));
  if (before === ABSENT && cell instanceof Property && isArrayOrArguments(cell.owner)) letEscape(cell.owner);
  else if (added.every(isPrimitive)) write(cell, join(cell.value, ANY_PRIMITIVE));
  else if (!added.every((alternative) => alternative instanceof Wildcard)) makeVolatile(cell);
}

/** Runs `round` zero or more times for the conservative pass, until a further run could change nothing. */
export function repeatUntilFixpoint(round: () => void): void {
  let { oldestPrecisionLoss } = machine;
  let isFixpoint = false;
  for (let count = 0; count < MAX_ROUNDS && !isFixpoint && machine.isReachable; count++) {
    const before = takeSnapshot();
    machine.oldestPrecisionLoss = Number.POSITIVE_INFINITY;
    runOrSkip(round);
    releaseSnapshot(before);
    const changed = [...(before.cells ?? [])].filter(([cell, value]) => !cell.isVolatile && !covers(value, cell.value));
    isFixpoint = changed.length === 0 && machine.oldestPrecisionLoss >= before.time;
    if (count > 0) for (const [cell, value] of changed) widen(cell, value);
    oldestPrecisionLoss = Math.min(oldestPrecisionLoss, machine.oldestPrecisionLoss);
  }
  machine.oldestPrecisionLoss = oldestPrecisionLoss;
  machine.mayMissNames ||= !isFixpoint && machine.isReachable;
}

/**
 * Visits values whose order and number are not known. The optimistic pass assumes that each known one comes once, in
 * order. `values` is a function because a visit may add to them.
 */
export function visitInAnyOrder(values: () => Value[], visit: (value: Value, position: number) => void): void {
  const visitAll = (): void => {
    for (const [position, value] of values().entries()) {
      if (!machine.isReachable) break;
      if (machine.isConservative || value instanceof Wildcard) runOrSkip(() => visit(value, position));
      else visit(value, position);
    }
  };
  if (machine.isConservative) repeatUntilFixpoint(visitAll);
  else visitAll();
}
