// Decides which names to add to a barrel: an ES module that has CommonJS behind `export *`.
//
//   main.mjs    import { debounce } from './barrel.mjs';
//   barrel.mjs  export * from 'lodash';
//
// A barrel's names are settled when it is first linked. So its `export *` gets a facade that adds what the barrel's
// first importer uses, and a later importer that uses more gets a facade over the barrel. This file says what one import
// needs, and star-additions.ts which `export *` may carry that.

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

/** A name, how it is read, and the CommonJS modules that may have it. */
type WantedName = [name: string, mode: ReadMode, providers: Provider[]];

/** This is for `import * as ns from './barrel.mjs'`: the keys that it lists, and then the members that it reads. */
function wantedByNamespace(usage: ImportUsage, listed: Map<string, Listing>, all: Provider[]): WantedName[] {
  const wanted: WantedName[] = [];
  for (const [name, { entry, provider }] of listed) {
    const mode = listingMode(entry, usage, provider.info);
    if (mode) wanted.push([name, mode, [provider]]);
  }
  for (const name of usage.accessed.keys()) {
    const provider = listed.get(name)?.provider;
    wanted.push([name, 'accessed', provider ? [provider] : all.filter(({ info }) => isWorthTrying(name, usage, info))]);
  }
  return wanted;
}

export class Barrels {
  private readonly modules: ImportedModules;
  private readonly stars: StarExports;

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
  importsAbove(barrel: GraphNode): BarrelImport[] {
    const imports = [this.firstImportOf(barrel)];
    for (const { usage, edge } of imports) {
      if (usage.star && edge && !imports.some((each) => each.barrel === edge.parent))
        imports.push(this.firstImportOf(edge.parent));
    }
    return imports;
  }

  /** Returns a test for the names that we do not add: the barrel has them without us, or they are never added. */
  *settledNames(barrel: GraphNode): Resolving<NameTest> {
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
    const listed = needsExportList(usage, isSettled) ? behind.listedNow(usage.needsKeys) : undefined;
    const named = [...usage.named].filter(([name]) => !isSettled(name));
    const wanted = [
      ...(listed ? wantedByNamespace(usage, listed, behind.providers) : []),
      ...named.map(([name, isValue]) => this.wantedByName(name, isValue, behind, listed)),
    ];
    const importSite = edge && { ...importSiteOf(edge), isBarrel: true, hasGuard: edge.hasGuard };
    for (const [name, mode, providers] of wanted) {
      if (providers.length > 0 && !isSettled(name))
        addStrongest(additions, name, additionOf(name, mode, providers, importSite));
    }
    return additions;
  }

  /** This is for `import { name } from './barrel.mjs'`. It takes no analysis if only one module can have the name. */
  private wantedByName(
    name: string,
    isValue: boolean,
    behind: ClosureNames,
    listed: Map<string, Listing> | undefined,
  ): WantedName {
    const listing = listed ?? (behind.providers.length > 1 ? behind.listedAtFirst() : undefined);
    const provider = listing?.get(name)?.provider;
    const providers = provider ? [provider] : behind.providers;
    const mustExist = isValue && !providers.some(({ info }) => info.isInSource(name));
    return [name, namedImportReadMode(mustExist, this.modules.settings.options), providers];
  }

  /** If a barrel's first importer might compare its namespace, this returns the names that were added for it. */
  *additionsInOwnNamespace(barrel: GraphNode): Resolving<Additions | undefined> {
    const first = this.firstImportOf(barrel);
    return first.usage.exposesIdentity ? yield* this.additionsFor(first) : undefined;
  }
}
