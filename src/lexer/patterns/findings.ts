/** Up to this many, comparing strings is faster than hashing them. */
const MAX_UNINDEXED = 8;

/** Strings in the order in which they were found, each with the position where it first stands. */
export class Found {
  readonly keys: string[] = [];
  readonly positions: number[] = [];
  private index: Set<string> | undefined = undefined;
  private places: Map<string, number> | undefined = undefined;

  has(key: string): boolean {
    return this.index ? this.index.has(key) : this.keys.includes(key);
  }

  add(key: string, position: number): void {
    const { keys, positions, index } = this;
    // One look into the set both tests and adds.
    if (index ? index.add(key).size > keys.length : !keys.includes(key)) {
      this.places?.set(key, keys.length);
      keys.push(key);
      positions.push(position);
      if (!index && keys.length > MAX_UNINDEXED) this.index = new Set(keys);
    } else if (position < positions[positions.length - 1]) {
      // Rare: an assignment inside a literal's value is found after the keys that follow it.
      this.places ??= new Map(keys.map((each, at) => [each, at]));
      const at = this.places.get(key) as number;
      positions[at] = Math.min(position, positions[at]);
    }
  }
}

/** What the recognisers found in one text. */
export class Findings {
  names: Found = new Found();
  reexports: Found | undefined;
  /** Names of accessors that are not enumerable, or that Node's patterns call unsafe. */
  guarded: Set<string> | undefined;
  complete = true;
  /** How many values `module.exports` may be given. Above one, a branch picks among them. */
  assignments = 0;
  /** Whether the exports object may have a prototype with names of its own. */
  inherits = false;
  /** Whether `module.exports` is given `null` or `undefined`. */
  mayBeNullish = false;
  /** A method of the exports object is called, or a re-exported module is kept in a variable: other code gets at it. */
  isHandledElsewhere = false;

  addName(name: string | undefined, position: number): void {
    if (name !== undefined) this.names.add(name, position);
  }

  addReexport(specifier: string | undefined, position: number): void {
    this.reexports ??= new Found();
    if (specifier === undefined) this.complete = false;
    else this.reexports.add(specifier, position);
  }

  guard(name: string | undefined): void {
    this.guarded ??= new Set();
    if (name !== undefined) this.guarded.add(name);
  }
}
