/** One `export * from specifier` statement, and the module that has it. */
export interface StarExport<Module> {
  barrel: Module;
  specifier: string;
}

/**
 * Visits every `export *` that can be reached from a module, depth first, which is the order of evaluation. It only
 * keeps the books. The caller resolves and reads each module, with `await` or `yield*` if it has to:
 *
 *   const walk = new StarWalk(root, starSpecifiersOf(root));
 *   for (const { barrel, specifier } of walk) {
 *     const module = resolve(specifier, barrel);
 *     if (walk.isFirstVisit(module)) walk.descend(module, starSpecifiersOf(module));
 *   }
 */
export class StarWalk<Module> {
  private readonly visited = new Set<Module>();
  /** The next statement to visit is the last. */
  private readonly pending: StarExport<Module>[] = [];

  constructor(root: Module, specifiers: string[]) {
    this.visited.add(root);
    this.descend(root, specifiers);
  }

  /** Returns true only once for each module, which ends a cycle. */
  isFirstVisit(module: Module): boolean {
    return !this.visited.has(module) && !!this.visited.add(module);
  }

  /** Makes these statements of a module the next to be visited. */
  descend(barrel: Module, specifiers: string[]): void {
    for (const specifier of specifiers.toReversed()) this.pending.push({ barrel, specifier });
  }

  *[Symbol.iterator](): Generator<StarExport<Module>> {
    for (let star = this.pending.pop(); star; star = this.pending.pop()) yield star;
  }
}
