// Takes a converted module's own code through its steps. ../convert/shape.ts describes the two forms that it comes in.

import type { ConvertedNamespace, Getter, ModuleFunction, ModuleShape } from '../convert/shape.js';

export interface ModuleBody {
  /** There is one for each of the shape's `locals`. */
  readonly getters: Getter[];
  /** Runs the statements that come before the imports. A second call does nothing. */
  runEarlyStatements(): void;
  /** Runs the rest, once. Only a module with a top-level await returns a promise. */
  run(): Promise<void> | undefined;
}

type Arguments = [imports: ConvertedNamespace[], namespaces: ConvertedNamespace[], context: object];

function generatorBody(code: ModuleFunction, shape: ModuleShape, args: Arguments): ModuleBody {
  const steps = code(...args) as Generator<Getter[]>;
  let hasEarlyStatementsLeft = shape.hasEarlyStatements;
  return {
    getters: steps.next().value,
    runEarlyStatements() {
      if (hasEarlyStatementsLeft) steps.next();
      hasEarlyStatementsLeft = undefined;
    },
    run: () => void steps.next(),
  };
}

/**
 * An async function cannot be resumed at once, so it is called only at its turn. If a cycle reads an export before that,
 * it is called then, and waits for its turn.
 */
function asyncBody(code: ModuleFunction, shape: ModuleShape, args: Arguments): ModuleBody {
  let getters: Getter[] | undefined;
  let finished: Promise<void> | undefined;
  let giveTurn: (() => void) | undefined;
  function start(turn?: Promise<void>): void {
    const define = (given: Getter[]): void => {
      getters = given;
    };
    finished = code(...args, { define, turn }) as Promise<void>;
  }
  function startEarly(): Getter[] {
    if (!getters)
      start(
        new Promise((resolve) => {
          giveTurn = resolve;
        }),
      );
    return getters as Getter[];
  }
  return {
    getters: shape.locals.map((_, index) => () => startEarly()[index]()),
    runEarlyStatements() {
      if (shape.hasEarlyStatements) startEarly();
    },
    run() {
      if (giveTurn) giveTurn();
      else start();
      return finished;
    },
  };
}

export const bodyOf = (code: ModuleFunction, shape: ModuleShape, args: Arguments): ModuleBody =>
  (shape.awaitLine === undefined ? generatorBody : asyncBody)(code, shape, args);
