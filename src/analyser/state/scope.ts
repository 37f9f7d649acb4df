// Variables, and the declarations that are hoisted.

import { COST, machine, read, spend } from './machine.js';
import { Cell, type Value } from './values.js';

export class Scope {
  readonly variables = new Map<string, Cell>();
  readonly parent: Scope | undefined;
  isStrict: boolean;
  private readonly createdAt = machine.clock;
  private isCaptured = false;

  constructor(parent: Scope | undefined) {
    this.parent = parent;
    this.isStrict = parent?.isStrict ?? false;
  }

  declareAll(names: string[]): void {
    spend(names.length);
    for (let index = 0; index < names.length; index++)
      if (!this.variables.has(names[index])) this.declare(names[index], undefined);
  }

  declare(name: string, value: Value): void {
    this.variables.set(name, new Cell(value, this.createdAt));
  }

  find(name: string): Cell | undefined {
    let depth = 0;
    let cell: Cell | undefined;
    for (let scope: Scope | undefined = this; scope && !cell; scope = scope.parent, depth++)
      cell = scope.variables.get(name);
    if (depth > 7) spend(depth >> 3);
    return cell;
  }

  /** Pays for the memory of a scope that a function keeps alive. */
  capture(): void {
    for (let scope: Scope | undefined = this; scope && !scope.isCaptured; scope = scope.parent) {
      scope.isCaptured = true;
      spend(COST.scope + COST.variable * scope.variables.size);
    }
  }

  /** The variables of a loop's next turn. Functions that were made in the last turn keep their own. */
  forNextIteration(): Scope {
    if (!this.isCaptured) return this;
    const next = new Scope(this.parent);
    for (const [name, cell] of this.variables) next.declare(name, read(cell));
    return next;
  }
}
