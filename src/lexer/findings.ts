/** What the recognisers found in one text. Both maps lead to the position where a thing first stands. */
export class Findings {
  readonly names = new Map<string, number>();
  reexports: Map<string, number> | undefined;
  /** Names of accessors that are not enumerable, or that Node's patterns call unsafe. */
  guarded: Set<string> | undefined;
  complete = true;
  /** How many values `module.exports` may be given. Above one, a branch picks among them. */
  assignments = 0;
  /** Whether the exports object may have a prototype with names of its own. */
  inherits = false;

  addName(name: string | undefined, position: number): void {
    if (name === undefined) return;
    const known = this.names.get(name);
    if (known === undefined || position < known) this.names.set(name, position);
  }

  addReexport(specifier: string | undefined, position: number): void {
    this.reexports ??= new Map();
    if (specifier === undefined) this.complete = false;
    else if (!this.reexports.has(specifier)) this.reexports.set(specifier, position);
  }

  guard(name: string | undefined): void {
    this.guarded ??= new Set();
    if (name !== undefined) this.guarded.add(name);
  }
}
