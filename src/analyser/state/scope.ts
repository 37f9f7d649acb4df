// Holds the variables of the analysed program.

import { read } from './cells.js';
import { COST, machine, spend } from './machine.js';
import { Cell, type Value } from './values.js';

/**
 * A scope also holds `this`, `new.target`, `super`, `class` and `#private` names, as variables that no code can spell.
 */
export class VariableEnvironment {
  readonly variables = new Map<string, Cell>();
  readonly parent: VariableEnvironment | undefined;
  isStrict: boolean;
  private readonly createdAt = machine.clock;
  private isCaptured = false;

  constructor(parent: VariableEnvironment | undefined) {
    this.parent = parent;
    this.isStrict = parent?.isStrict ?? false;
  }

  /** Declares as `undefined` each name that this scope does not have yet. */
  declareAll(names: string[]): void {
    spend(names.length);
    for (let index = 0; index < names.length; index++)
      if (!this.variables.has(names[index])) this.declare(names[index], undefined);
  }

  declare(name: string, value: Value): void {
    this.variables.set(name, new Cell(value, this.createdAt));
  }

  /** Returns the cell of a variable in this scope or an outer one, and undefined for a global. */
  find(name: string): Cell | undefined {
    let depth = 0;
    let cell: Cell | undefined;
    for (let scope: VariableEnvironment | undefined = this; scope && !cell; scope = scope.parent, depth++)
      cell = scope.variables.get(name);
    if (depth > 7) spend(depth >> 3);
    return cell;
  }

  /** Marks this scope and the outer ones as kept alive by a closure, and charges the budget for their memory. */
  capture(): void {
    for (let scope: VariableEnvironment | undefined = this; scope && !scope.isCaptured; scope = scope.parent) {
      scope.isCaptured = true;
      spend(COST.scope + COST.variable * scope.variables.size);
    }
  }

  /** Returns the scope for the next iteration of `for (let i …)`. Closures from the last one keep their own `i`. */
  forNextIteration(): VariableEnvironment {
    if (!this.isCaptured) return this;
    const next = new VariableEnvironment(this.parent);
    for (const [name, cell] of this.variables) next.declare(name, read(cell));
    return next;
  }
}
