// Limits the work of finding one module's export list. It counts work and not time, so a slow machine gets the same list.

/** A unit is at most about a quarter of a microsecond, and about twelve bytes that stay allocated. */
export const BUDGET_UNITS = 8_000_000;

export const COST_OF_RESOLVING = 300;

/** Returns what it costs to read a file and to lex it. */
export const costOfReading = (source: string): number => 1200 + (source.length >> 5);

export class Budget {
  left = BUDGET_UNITS;

  /** Throws once the budget is used up. */
  spend(units: number): void {
    this.left -= units;
    if (this.left < 0) throw new RangeError('the budget is used up');
  }

  /** Whether one large thing, such as a data file, would leave enough for the rest. */
  canAfford(units: number): boolean {
    return units <= this.left / 4;
  }

  /** Spends the units if `canAfford` allows it, and returns whether it did. */
  trySpend(units: number): boolean {
    const isAffordable = this.canAfford(units);
    if (isAffordable) this.left -= units;
    return isAffordable;
  }
}
