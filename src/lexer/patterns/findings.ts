// Collects what the export patterns find in one source.

/** Up to this many keys, comparing strings is faster than hashing them. */
const MAX_KEYS_WITHOUT_SET = 8;

/** A set of names or specifiers in the order in which they were found. Each has the position where it first stands. */
export class FoundKeys {
  readonly keys: string[] = [];
  readonly positions: number[] = [];
  private keySet: Set<string> | undefined = undefined;
  private indexByKey: Map<string, number> | undefined = undefined;

  has(key: string): boolean {
    return this.keySet ? this.keySet.has(key) : this.keys.includes(key);
  }

  add(key: string, position: number): void {
    const { keys, positions, keySet } = this;
    // The set's size shows whether the key was new, so a single `add` both tests and adds.
    if (keySet ? keySet.add(key).size > keys.length : !keys.includes(key)) {
      this.indexByKey?.set(key, keys.length);
      keys.push(key);
      positions.push(position);
      if (!keySet && keys.length > MAX_KEYS_WITHOUT_SET) this.keySet = new Set(keys);
    } else if (position < positions[positions.length - 1]) {
      // A key is rarely found again at an earlier position. In `module.exports = { a: (exports.b = 1), b }`, we read
      // the whole literal before the assignment inside it.
      this.indexByKey ??= new Map(keys.map((each, at) => [each, at]));
      const at = this.indexByKey.get(key) as number;
      positions[at] = Math.min(position, positions[at]);
    }
  }
}

/** What the patterns found in one source. */
export class Findings {
  names: FoundKeys = new FoundKeys();
  reexports: FoundKeys | undefined;
  /**
   * The names of getters that are not enumerable. Under Node's patterns, the names whose descriptor Node calls unsafe.
   */
  hiddenGetters: Set<string> | undefined;
  /** This turns false once the source may export a name that we have not found. */
  complete = true;
  /** The number of values that `module.exports` may be given. If it is above one, a branch picks among them. */
  assignments = 0;
  /** Whether the exports object may have a prototype with names of its own. */
  inherits = false;
  /** Whether `module.exports` is given `null` or `undefined`. */
  mayBeNullish = false;
  /**
   * Whether other code gets at the exports object: one of its methods is called (`exports.setUp()`), or a re-exported
   * module is kept in a variable.
   */
  exportsEscape = false;

  addName(name: string | undefined, position: number): void {
    if (name !== undefined) this.names.add(name, position);
  }

  addReexport(specifier: string | undefined, position: number): void {
    this.reexports ??= new FoundKeys();
    if (specifier === undefined) this.complete = false;
    else this.reexports.add(specifier, position);
  }

  guard(name: string | undefined): void {
    this.hiddenGetters ??= new Set();
    if (name !== undefined) this.hiddenGetters.add(name);
  }
}
