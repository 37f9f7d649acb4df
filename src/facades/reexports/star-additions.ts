// Decides which of the names that a barrel's importers need come through one of its `export *`. We never add a name that
// another `export *` provides, as both would become ambiguous.

import { needsExportList } from '../../plan/plan.js';
import type { Resolving } from '../../resolve/resolving.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import type { ImportedModules } from '../graph/module-info.js';
import { type Additions, addStrongest } from '../virtual/additions.js';
import type { Barrels } from './barrels.js';
import type { ClosureNames } from './closure-names.js';
import type { NameTest, StarExports } from './star-exports.js';

/** The names that a barrel's first import needs, and the same sorted by the URL of the module that has each. */
interface NeededNames {
  additions: Additions;
  byProvider: Map<string, string[]>;
}

function sortedByProvider(additions: Additions): NeededNames {
  const byProvider = new Map<string, string[]>();
  for (const [name, { providers }] of additions)
    if (!byProvider.get(providers[0])?.push(name)) byProvider.set(providers[0], [name]);
  return { additions, byProvider };
}

/** Returns the names that come from the modules at `urls`. Where importers disagree on that, the one that needs it most decides. */
function neededFrom(urls: Set<string>, needed: NeededNames[]): Additions {
  const names = needed.flatMap(({ byProvider }) => [...urls].flatMap((url) => byProvider.get(url) ?? []));
  const strongest: Additions = new Map();
  for (const name of names) {
    for (const addition of needed.flatMap(({ additions }) => additions.get(name) ?? []))
      addStrongest(strongest, name, addition);
  }
  return new Map([...strongest].filter(([, { providers }]) => urls.has(providers[0])));
}

export class StarAdditions {
  private readonly modules: ImportedModules;
  private readonly stars: StarExports;
  private readonly barrels: Barrels;
  /** Each `export *` of a barrel asks for these. */
  private readonly needed = new WeakMap<ClosureNames, NeededNames>();

  constructor(modules: ImportedModules, stars: StarExports, barrels: Barrels) {
    this.modules = modules;
    this.stars = stars;
    this.barrels = barrels;
  }

  /**
   * Given `export * from './a'; export * from './b'`: returns a test for the names that must not come through a, since
   * they come through b too. That goes for the barrels above this one as well, unless an own export hides the name.
   */
  *conflictingNames(star: Edge): Resolving<NameTest> {
    const tests: NameTest[] = [];
    // In a cycle of `export *`, a name of one barrel reaches the importers of all.
    for (const member of yield* this.stars.cycleOf(star.parent)) {
      const ownNamesSoFar: (Set<string> | undefined)[] = [];
      for (const { barrel } of this.barrels.importsAbove(member)) {
        ownNamesSoFar.push(this.stars.ownNames(barrel));
        const hidden = [...ownNamesSoFar];
        const behind = yield* this.stars.namesBehind(barrel);
        tests.push(
          (name) => !hidden.some((own) => own?.has(name)) && behind.mayComeFromOtherThan(star.target.url, name),
        );
      }
    }
    return (name) => name !== 'default' && tests.some((conflicts) => conflicts(name));
  }

  /** Returns what the first import of each barrel above an `export *` needs, from the nearest upwards. */
  private *neededAbove(star: Edge): Resolving<NeededNames[]> {
    const all: NeededNames[] = [];
    for (const firstImport of this.barrels.importsAbove(star.parent)) {
      const behind = yield* this.stars.namesBehind(firstImport.barrel);
      const needed = this.needed.get(behind) ?? sortedByProvider(yield* this.barrels.additionsFor(firstImport));
      this.needed.set(behind, needed);
      all.push(needed);
    }
    return all;
  }

  /** Puts into `additions` the names that have to come through one `export *`, and removes those that would conflict. */
  *addNamesForStar(star: Edge, additions: Additions): Resolving<void> {
    const behind = this.modules.isCommonJS(star) ? [star.target] : (yield* this.stars.closureOf(star.target)).commonJS;
    const urls = new Set(behind.map(({ url }) => url));
    for (const [name, addition] of neededFrom(urls, yield* this.neededAbove(star)))
      addStrongest(additions, name, addition);
    if (additions.size === 0) return;
    const conflicts = yield* this.conflictingNames(star);
    for (const name of additions.keys()) if (conflicts(name)) additions.delete(name);
  }

  /** Returns at least every name that we added to a barrel, for its own first import or for those of the ones below. */
  private *namesPossiblyAdded(barrel: GraphNode): Resolving<string[]> {
    const { barrels } = yield* this.stars.closureOf(barrel);
    const usages = barrels.flatMap((each) => {
      const stars = this.stars.specifiersIn(each).flatMap((specifier) => each.edges?.get(specifier) ?? []);
      return [
        ...this.barrels.importsAbove(each).map(({ usage }) => usage),
        ...stars.map((star) => this.barrels.usageOf(star)),
      ];
    });
    const isSettled = yield* this.barrels.settledNames(barrel);
    const needsList = usages.some((usage) => needsExportList(usage, isSettled));
    const needsKeys = usages.some((usage) => usage.needsKeys);
    const listed = needsList ? (yield* this.stars.namesBehind(barrel)).listedNow(needsKeys).keys() : [];
    const used = usages.flatMap((usage) => [...usage.named.keys(), ...usage.accessed.keys()]);
    return [...used, ...listed].filter((name) => !isSettled(name));
  }

  /**
   * Given `export * from './a'; export * from './b'`, where a is a barrel: if we added `x` to a for an earlier importer,
   * and b exports `x`, then `x` becomes ambiguous here. Returns true if that can happen.
   */
  *mayBecomeAmbiguous(star: Edge, additions: Additions): Resolving<boolean> {
    // The barrels of a cycle are linked together, each with all the others in mind.
    if ((yield* this.stars.cycleOf(star.parent)).includes(star.target)) return false;
    const names = (yield* this.namesPossiblyAdded(star.target)).filter((name) => !additions.has(name));
    if (names.length === 0) return false;
    const conflicts = yield* this.conflictingNames(star);
    const needed = yield* this.neededAbove(star);
    return names.some((name) => conflicts(name) || needed.some((each) => each.additions.has(name)));
  }
}
