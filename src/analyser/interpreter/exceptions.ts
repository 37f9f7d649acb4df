// Runs `throw` and `try`.

import type { ESTree } from 'meriyah';
import { addPatternNames } from '../ast/declarations.js';
import { letEscape } from '../state/escape.js';
import { join, jump, type Landing, land, machine, newLanding, release, takeSnapshot, write } from '../state/machine.js';
import { Scope } from '../state/scope.js';
import { type Cell, UNKNOWN, type Value } from '../state/values.js';
import { evaluate } from './expressions.js';
import { assign } from './patterns.js';
import { type Exits, run } from './statements.js';

export function runThrow({ argument }: ESTree.ThrowStatement, scope: Scope): void {
  // Where nothing catches it, the module does not load, and what is thrown does not matter.
  if (machine.catcher) letEscape(evaluate(argument, scope));
  // The module is taken to load. A throw that nothing can avoid shows that some value was misjudged.
  if (machine.snapshots.length > 0) jump(machine.catcher);
  else machine.isUnsure = true;
}

/**
 * Runs `block`, and then `recover` in the state that an exception leaves. To the proof, anything may throw: each cell
 * may then hold any value that it had during the block. The sketch goes back to a `throw`, or else to the start.
 */
function attempt(block: () => void, recover: () => void): void {
  const { catcher, doubts, history, chunk, isProof } = machine;
  const caught = newLanding();
  const start = takeSnapshot();
  const lost = new Map<Cell, Value>();
  machine.catcher = caught;
  machine.history = isProof ? lost : undefined;
  block();
  Object.assign(machine, { catcher, history, chunk });
  if (!isProof && machine.doubts > doubts && !caught.snapshot) caught.snapshot = start;
  else release(start);

  const done = newLanding();
  jump(done);
  if (isProof) {
    if (caught.snapshot) release(caught.snapshot);
    machine.isAlive = true;
    for (const [cell, earlier] of lost) write(cell, join(earlier, cell.value));
  } else land(caught);
  if (machine.isAlive) recover();
  land(done);
}

function runTryCatch({ block, handler }: ESTree.TryStatement, scope: Scope, exits: Exits): void {
  if (!handler) {
    run(block, scope, exits);
    return;
  }
  attempt(
    () => run(block, scope, exits),
    () => {
      const inner = new Scope(scope);
      inner.declareAll(addPatternNames(handler.param, []));
      if (handler.param) assign(handler.param, UNKNOWN, inner);
      run(handler.body, inner, exits);
    },
  );
}

export function runTry(node: ESTree.TryStatement, scope: Scope, exits: Exits): void {
  const { finalizer } = node;
  if (!finalizer) {
    runTryCatch(node, scope, exits);
    return;
  }

  // Each jump out of the statement first lands here, runs the `finally` block, and then goes on.
  const returns = { snapshot: undefined, values: exits.returns.values };
  const detours: [Landing, Landing][] = [[returns, exits.returns]];
  const detour = (landings: Record<string, Landing>): Record<string, Landing> => {
    const entries = Object.entries(landings).map(([label, target]) => {
      const stop = newLanding();
      detours.push([stop, target]);
      return [label, stop];
    });
    return Object.fromEntries(entries);
  };
  const inner = { returns, breaks: detour(exits.breaks), continues: detour(exits.continues) };
  const finishAt = (target: Landing | undefined): void => {
    if (machine.isAlive) run(finalizer, scope, exits);
    jump(target);
  };

  const { catcher } = machine;
  if (catcher) {
    attempt(
      () => runTryCatch(node, scope, inner),
      () => finishAt(catcher),
    );
  } else runTryCatch(node, scope, inner);
  const done = newLanding();
  finishAt(done);
  for (const [stop, target] of detours) {
    land(stop);
    finishAt(target);
  }
  land(done);
}
