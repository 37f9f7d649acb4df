// Code that runs an unknown number of times.

import { letEscape, makeVolatile } from './escape.js';
import { join, machine, maybe, release, takeSnapshot, write } from './machine.js';
import { ABSENT, type Cell, isList, isPrimitive, optionsOf, Property, SCALAR, Vague, type Value } from './values.js';

const MAX_ROUNDS = 8;

function covers(before: Value, after: Value): boolean {
  const known = optionsOf(before);
  return optionsOf(after).every((option) => known.includes(option) || (isPrimitive(option) && known.includes(SCALAR)));
}

/** Gives a cell that keeps changing a value that holds all further ones. */
function widen(cell: Cell, before: Value): void {
  const added = optionsOf(cell.value).filter((option) => !covers(before, option));
  if (before === ABSENT && cell instanceof Property && isList(cell.owner)) letEscape(cell.owner);
  else if (added.every(isPrimitive)) write(cell, join(cell.value, SCALAR));
  else if (!added.every((option) => option instanceof Vague)) makeVolatile(cell);
}

/** For the proof: runs `round`, which may also be left out, until a further run could change nothing. */
export function repeatUntilSettled(round: () => void): void {
  let { oldestLoosened } = machine;
  let isSettled = false;
  for (let count = 0; count < MAX_ROUNDS && !isSettled && machine.isAlive; count++) {
    const before = takeSnapshot();
    machine.oldestLoosened = Number.POSITIVE_INFINITY;
    maybe(round);
    release(before);
    const changed = [...(before.cells ?? [])].filter(([cell, value]) => !cell.isVolatile && !covers(value, cell.value));
    isSettled = changed.length === 0 && machine.oldestLoosened >= before.time;
    if (count > 0) for (const [cell, value] of changed) widen(cell, value);
    oldestLoosened = Math.min(oldestLoosened, machine.oldestLoosened);
  }
  machine.oldestLoosened = oldestLoosened;
  machine.isUnsure ||= !isSettled && machine.isAlive;
}

/** Visits values whose order and number are not known. The sketch takes each known one to come once, in order. */
export function visitLoosely(values: () => Value[], visit: (value: Value, position: number) => void): void {
  const visitAll = (): void => {
    for (const [position, value] of values().entries()) {
      if (!machine.isAlive) break;
      if (machine.isProof || value instanceof Vague) maybe(() => visit(value, position));
      else visit(value, position);
    }
  };
  if (machine.isProof) repeatUntilSettled(visitAll);
  else visitAll();
}
