// Tells the uses of a value that decide a branch.

import type { ValueUse } from './value-flow.js';

/** `Object.keys(ns).filter(…).length > 0` takes this many steps to its test. */
const MAX_STEPS = 6;

/** Whether something that is computed from a use's result, such as its `length`, decides a branch. */
export function leadsToTest(use: ValueUse, steps = 0): boolean {
  const decides = (next: ValueUse): boolean =>
    next.kind === 'test' || next.kind === 'compare' || (steps < MAX_STEPS && leadsToTest(next, steps + 1));
  return use.usesOfResult().some(decides);
}

/** Whether a use asks if the value is there: `if (a)`, `a ?? b`, `a?.()`, `typeof a === 'function'`. */
export const testsPresence = (use: ValueUse): boolean =>
  use.kind === 'test' || use.kind === 'optional' || (use.kind === 'typeof' && leadsToTest(use));
