// Decides which names to add to a barrel: an ES module that has CommonJS behind `export *`.
//
//   main.mjs    import { debounce } from './barrel.mjs';
//   barrel.mjs  export * from 'lodash';
//
// A barrel's names are settled when it is first linked. So its `export *` gets a facade that adds what the barrel's
// first importer uses, and a later importer that uses more gets a facade over the barrel. We never add a name that
// another `export *` provides, as both would become ambiguous.

import { emptyUsage, type ImportUsage, withWholeNamespace } from '../../plan/import-usage.js';
import { isWorthTrying, listingMode, namedImportReadMode, needsExportList, usesNames } from '../../plan/plan.js';
import type { Resolving } from '../../resolve/resolving.js';
import type { ReadMode } from '../../runtime/values/read-export.js';
import { NEVER_LISTED } from '../../text/names.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import { type ImportedModules, importSiteOf } from '../graph/module-info.js';
import { type Additions, additionOf, addStrongest, type Provider } from '../virtual/additions.js';
import type { ClosureNames, Listing } from './closure-names.js';
import type { NameTest, StarExports } from './star-exports.js';

/** A barrel, and what one import uses of it. An entry point or a required module has no such import. */
interface BarrelImport {
  barrel: GraphNode;
  usage: ImportUsage;
  edge?: Edge;
}

/** The names that a barrel's first import needs, and the same sorted by the URL of the module that has each. */
interface NeededNames {
  additions: Additions;
  byProvider: Map<string, string[]>;
}

export class Barrels {
  private readonly modules: ImportedModules;
  private readonly stars: StarExports;
  /** Each `export *` of a barrel asks for these. */
  private readonly needed = new WeakMap<ClosureNames, NeededNames>();

  constructor(modules: ImportedModules, stars: StarExports) {
    this.modules = modules;
    this.stars = stars;
  }

  /** Returns what an import uses of a barrel. A tool that loads it by a computed `import()` may read any name. */
  usageOf(edge: Edge): ImportUsage {
    const { usage } = this.modules.classify(edge);
    return usage.isPluginLoad ? withWholeNamespace(usage) : usage;
  }

  /** Returns the import that brought a barrel in. Whoever has required it may read any name. */
  private firstImportOf(barrel: GraphNode): BarrelImport {
    const { origin } = barrel;
    if (typeof origin === 'object') return { barrel, usage: this.usageOf(origin), edge: origin };
    return { barrel, usage: origin === 'entry' ? emptyUsage() : withWholeNamespace() };
  }

  /** Returns the first import of a barrel. If that is itself an `export *`, its barrel's follows, and so on upwards. */
  private importsAbove(barrel: GraphNode): BarrelImport[] {
    const imports = [this.firstImportOf(barrel)];
    for (const { usage, edge } of imports) {
      if (usage.star && edge && !imports.some((each) => each.barrel === edge.parent))
        imports.push(this.firstImportOf(edge.parent));
    }
    return imports;
  }

  /** Returns a test for the names that we do not add: the barrel has them without us, or they are never added. */
  private *settledNames(barrel: GraphNode): Resolving<NameTest> {
    const own = this.stars.ownNames(barrel);
    const behind = yield* this.stars.namesBehind(barrel);
    return (name) => NEVER_LISTED.has(name) || !!own?.has(name) || behind.isPassedOn(name);
  }

  /** Returns the names that one import needs of a barrel, beyond those that plain Node gives it. */
  *additionsFor({ barrel, usage, edge }: BarrelImport): Resolving<Additions> {
    const additions: Additions = new Map();
    if (!usesNames(usage)) return additions;
    const isSettled = yield* this.settledNames(barrel);
    const behind = yield* this.stars.namesBehind(barrel);
    const all = behind.providers;
    const importSite = edge && { ...importSiteOf(edge), isBarrel: true, hasGuard: edge.hasGuard };
    const add = (name: string, mode: ReadMode, providers: Provider[]): void => {
      if (providers.length > 0 && !isSettled(name))
        addStrongest(additions, name, additionOf(name, mode, providers, importSite));
    };
    const named = [...usage.named].filter(([name]) => !isSettled(name));
    const needsList = needsExportList(usage, isSettled);
    // A named import takes no analysis if only one module can have the name.
    const forNamed = (): Map<string, Listing> =>
      named.length > 0 && all.length > 1 ? behind.listedAtFirst() : new Map();
    const listed = needsList ? behind.listedNow(usage.needsKeys) : forNamed();

    // import * as ns from './barrel.mjs'
    if (needsList) {
      for (const [name, { entry, provider }] of listed) {
        const mode = listingMode(entry, usage, provider.info);
        if (mode) add(name, mode, [provider]);
      }
      for (const name of usage.accessed.keys()) {
        const provider = listed.get(name)?.provider;
        add(name, 'accessed', provider ? [provider] : all.filter(({ info }) => isWorthTrying(name, usage, info)));
      }
    }
    // import { name } from './barrel.mjs'
    for (const [name, isValue] of named) {
      const provider = listed.get(name)?.provider;
      const providers = provider ? [provider] : all;
      const mustExist = isValue && !providers.some(({ info }) => info.isInSource(name));
      add(name, namedImportReadMode(mustExist, this.modules.settings.options), providers);
    }
    return additions;
  }

  /** If a barrel's first importer might compare its namespace, this returns the names that were added for it. */
  *additionsInOwnNamespace(barrel: GraphNode): Resolving<Additions | undefined> {
    const first = this.firstImportOf(barrel);
    return first.usage.exposesIdentity ? yield* this.additionsFor(first) : undefined;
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
      for (const { barrel } of this.importsAbove(member)) {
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

  private *neededBy(firstImport: BarrelImport): Resolving<NeededNames> {
    const behind = yield* this.stars.namesBehind(firstImport.barrel);
    const known = this.needed.get(behind);
    if (known) return known;
    const needed: NeededNames = { additions: yield* this.additionsFor(firstImport), byProvider: new Map() };
    for (const [name, { providers }] of needed.additions) {
      if (!needed.byProvider.has(providers[0])) needed.byProvider.set(providers[0], []);
      needed.byProvider.get(providers[0])?.push(name);
    }
    this.needed.set(behind, needed);
    return needed;
  }

  /** Returns what each importer above an `export *` needs of its barrel, from the nearest upwards. */
  private *neededAbove(star: Edge): Resolving<NeededNames[]> {
    const needed: NeededNames[] = [];
    for (const firstImport of this.importsAbove(star.parent)) needed.push(yield* this.neededBy(firstImport));
    return needed;
  }

  /** Puts into `additions` the names that have to come through one `export *`, and removes those that would conflict. */
  *addNamesForStar(star: Edge, additions: Additions): Resolving<void> {
    const behind = this.modules.isCommonJS(star) ? [star.target] : (yield* this.stars.closureOf(star.target)).commonJS;
    const urls = new Set(behind.map(({ url }) => url));
    const needed = yield* this.neededAbove(star);
    // Importers may disagree on the module that a name comes from. The one that needs it most decides.
    const strongest: Additions = new Map();
    for (const name of needed.flatMap(({ byProvider }) => [...urls].flatMap((url) => byProvider.get(url) ?? []))) {
      for (const addition of needed.flatMap((each) => each.additions.get(name) ?? []))
        addStrongest(strongest, name, addition);
    }
    for (const [name, addition] of strongest)
      if (urls.has(addition.providers[0])) addStrongest(additions, name, addition);
    if (additions.size === 0) return;
    const conflicts = yield* this.conflictingNames(star);
    for (const name of additions.keys()) if (conflicts(name)) additions.delete(name);
  }

  /** Returns at least every name that we added to a barrel, for its own first import or for those of the ones below. */
  private *namesPossiblyAdded(barrel: GraphNode): Resolving<string[]> {
    const { barrels } = yield* this.stars.closureOf(barrel);
    const usages = barrels.flatMap((each) => {
      const stars = this.stars.specifiersIn(each).flatMap((specifier) => each.edges?.get(specifier) ?? []);
      return [...this.importsAbove(each).map(({ usage }) => usage), ...stars.map((star) => this.usageOf(star))];
    });
    const isSettled = yield* this.settledNames(barrel);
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
