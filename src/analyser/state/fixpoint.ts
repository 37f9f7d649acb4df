// Code that runs an unknown number of times.

import { letEscape, makeVolatile } from './escape.js';
import { join, machine, releaseSnapshot, runOrSkip, takeSnapshot, write } from './machine.js';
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

function covers(before: Value, after: Value): boolean {
  const known = alternativesOf(before);
  return alternativesOf(after).every(
    (alternative) => known.includes(alternative) || (isPrimitive(alternative) && known.includes(ANY_PRIMITIVE)),
  );
}

/** Gives a cell that keeps changing a value that holds all further ones. */
function widen(cell: Cell, before: Value): void {
  const added = alternativesOf(cell.value).filter((alternative) => !covers(before, alternative));
  if (before === ABSENT && cell instanceof Property && isArrayOrArguments(cell.owner)) letEscape(cell.owner);
  else if (added.every(isPrimitive)) write(cell, join(cell.value, ANY_PRIMITIVE));
  else if (!added.every((alternative) => alternative instanceof Wildcard)) makeVolatile(cell);
}

/** For the proof: runs `round`, which may also be left out, until a further run could change nothing. */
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

/** Visits values whose order and number are not known. The sketch takes each known one to come once, in order. */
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
