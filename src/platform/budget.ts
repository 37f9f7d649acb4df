// The one limit on finding a module's names. It counts work and not time, so a slow machine gets the same list.

/** A unit is at most about a quarter of a microsecond, and about twelve bytes that stay allocated. */
export const BUDGET_UNITS = 8_000_000;

export const COST_OF_RESOLVING = 300;

/** Reading a file and lexing it. */
export const costOfReading = (text: string): number => 1200 + (text.length >> 5);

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

  trySpend(units: number): boolean {
    const isAffordable = this.canAfford(units);
    if (isAffordable) this.left -= units;
    return isAffordable;
  }
}
