// Says which `export *` of a barrel may give a name, so that the search for one does not visit them all.

/** This is a module's path, or undefined for a specifier that leads nowhere. */
export type Reached = string | undefined;

/** What an ES module exports by name, and where its `export *` lead. */
export interface StarredModule {
  names: string[];
  stars: Reached[];
}

export class StarIndex {
  private readonly byName = new Map<string, Reached[]>();
  /** Behind each of these lies a module that is no ES module, and so may have any name. */
  private readonly open: Reached[] = [];

  /** `read` returns undefined for all but an ES module. */
  constructor(stars: Reached[], read: (path: Reached) => StarredModule | undefined) {
    for (const star of stars) {
      const names = namesBehind(star, read);
      if (names === undefined) this.open.push(star);
      for (const name of names ?? []) if (!this.byName.get(name)?.push(star)) this.byName.set(name, [star]);
    }
  }

  starsFor(name: string): Reached[] {
    return [...(this.byName.get(name) ?? []), ...this.open];
  }
}

function namesBehind(star: Reached, read: (path: Reached) => StarredModule | undefined): Set<string> | undefined {
  const names = new Set<string>();
  const reached = new Set([star]);
  for (const path of reached) {
    const module = read(path);
    if (!module) return undefined;
    for (const name of module.names) names.add(name);
    for (const next of module.stars) reached.add(next);
  }
  return names;
}
