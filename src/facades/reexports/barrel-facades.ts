// Makes the facades on the two sides of a barrel: for its `export *` of CommonJS, and for its later importers.

import { emptyUsage, type ImportUsage } from '../../plan/import-usage.js';
import { usesNames } from '../../plan/plan.js';
import type { Resolving } from '../../resolve/resolving.js';
import { isNamedImport } from '../../runtime/values/read-export.js';
import { NEVER_LISTED } from '../../text/names.js';
import { type Edge, type GraphNode, mayPassOnAddedNames } from '../graph/module-graph.js';
import { type ImportedModules, importSiteOf } from '../graph/module-info.js';
import type { Repairs } from '../repairs/repairs.js';
import { type Addition, type Additions, additionOf, addStrongest, keyOf } from '../virtual/additions.js';
import { forwardingGateSource, guardSource } from '../virtual/codegen.js';
import { type CommonJSFacades, MUST_KEEP_URL, type Redirect, redirectTo } from '../virtual/commonjs-facades.js';
import { logAdditions } from '../virtual/decisions.js';
import type { NamespaceIdentity, NamespaceRequest } from '../virtual/namespace-identity.js';
import type { VirtualModule, VirtualModules } from '../virtual/virtual-modules.js';
import { Barrels } from './barrels.js';
import { Cycles } from './cycles.js';
import { NamedReexports, type Replacements } from './named-reexports.js';
import { StarAdditions } from './star-additions.js';
import { StarExports } from './star-exports.js';

/** What a later import needs of a barrel. */
interface BarrelPlan {
  usage: ImportUsage;
  additions: Additions;
  /** If this is set, the facade passes on just these names: the barrel has others that would become ambiguous. */
  onlyNames?: string[];
  namespaces?: Replacements['namespaces'];
}

export class BarrelFacades {
  readonly cycles: Cycles;
  private readonly modules: ImportedModules;
  private readonly virtualModules: VirtualModules;
  private readonly namespaces: NamespaceIdentity;
  private readonly commonJS: CommonJSFacades;
  private readonly stars: StarExports;
  private readonly barrels: Barrels;
  private readonly starAdditions: StarAdditions;
  private readonly namedReexports: NamedReexports;

  constructor(
    modules: ImportedModules,
    virtualModules: VirtualModules,
    namespaces: NamespaceIdentity,
    commonJS: CommonJSFacades,
    repairs: Repairs,
  ) {
    this.modules = modules;
    this.virtualModules = virtualModules;
    this.namespaces = namespaces;
    this.commonJS = commonJS;
    this.stars = new StarExports(modules, repairs);
    this.cycles = new Cycles(modules, virtualModules, commonJS, this.stars);
    this.barrels = new Barrels(modules, this.stars);
    this.starAdditions = new StarAdditions(modules, this.stars, this.barrels);
    this.namedReexports = new NamedReexports(modules, commonJS, this.stars, this.barrels);
  }

  /**
   * Links `export * from 'commonjs'`. This always gets a facade, even one that adds nothing: it tells the runtime when
   * the module has run, which a later importer's facade may be waiting for in a cycle.
   */
  *linkStar(edge: Edge, usage: ImportUsage): Resolving<Redirect | undefined> {
    // Nothing is tried for a module that we cannot lex, as such a name could conflict with another module's.
    const planned = this.commonJS.plan(edge, usage, this.modules.infoOf(edge.target));
    this.addVersionDependentNames(edge, planned);
    yield* this.starAdditions.addNamesForStar(edge, planned);
    const additions = this.modules.usages.withCallStyles(edge, planned);
    logAdditions(edge, additions);
    const makeFacade = (): VirtualModule =>
      this.commonJS.facade(edge, additions, () => this.stillValidAfterLoad(edge, additions));
    return redirectTo(yield* this.chooseForStar({ edge, usage, additions, makeFacade }));
  }

  /** A named import gets such a name from our variable. Through `export *` it has to be that same variable. */
  private addVersionDependentNames(star: Edge, additions: Additions): void {
    for (const provider of this.stars.providersAmong([star.target])) {
      for (const name of provider.info.versionDependentNames()) {
        if (!NEVER_LISTED.has(name)) addStrongest(additions, name, additionOf(name, 'listed', [provider]));
      }
    }
  }

  /** A hook has served something else than the file. Returns the additions that this module lacks and may have. */
  private stillValidAfterLoad(star: Edge, additions: Additions): Additions {
    if (this.modules.hasSuppliedSource(star.target)) this.modules.graph.revision++;
    const loaded = additions.size > 0 ? this.modules.infoOf(star.target) : undefined;
    if (!loaded) return new Map();
    const listed = new Set(loaded.exportList(true).names.map(({ name }) => name));
    const isValid = ([name, { mode }]: [string, Addition]): boolean =>
      !loaded.isDetected(name) && (listed.has(name) || isNamedImport(mode));
    return new Map([...additions].filter(isValid));
  }

  /**
   * With `export * from 'a'; import * as ns from 'a'`, Node resolves 'a' once, so one facade serves both. That can be
   * the one that other importers share only if none of its names would do harm by coming through `export *`.
   */
  private *chooseForStar(request: NamespaceRequest, mustBeOwn = false): Resolving<VirtualModule | undefined> {
    const { edge, usage } = request;
    if (!usage.exposesIdentity) return request.makeFacade();
    const sharedNames = [...(this.namespaces.shared.get(edge.target)?.additions.keys() ?? [])];
    const conflicts = yield* this.starAdditions.conflictingNames(edge);
    const doesHarm = (name: string): boolean => (name === 'module.exports' ? !usage.isCompared : conflicts(name));
    const canShare = !mustBeOwn && !sharedNames.some(doesHarm);
    return canShare ? this.namespaces.choose(request) : this.namespaces.makeAndRemember(request);
  }

  /** Returns a facade for a barrel's first import, if that has names. It throws if one of those turns out not to exist. */
  *guardFor(edge: Edge): Resolving<VirtualModule | undefined> {
    const { modules, virtualModules } = this;
    const { kind, usage } = modules.classify(edge);
    const hasNames = [...usage.named.keys()].some((name) => name !== 'default');
    // A guard has a namespace of its own. An importer that passes that on gets one only if a name may really be missing.
    if (kind !== 'static' || !hasNames || usage.isCompared || usage.star) return undefined;
    if (usage.exposesIdentity && !(yield* this.mayLackName(edge, usage))) return undefined;
    edge.hasGuard = true;
    const writeSource = (): string => {
      const hasDefault = !!modules.graph.importerOf(edge.target)?.exportNames.has('default');
      return guardSource(virtualModules.runtimeURL, { specifier: edge.specifier, hasDefault }, importSiteOf(edge));
    };
    return virtualModules.add(edge, writeSource, true);
  }

  private *mayLackName(edge: Edge, { named }: ImportUsage): Resolving<boolean> {
    const additions = yield* this.barrels.additionsFor({ barrel: edge.target, usage: { ...emptyUsage(), named } });
    return [...additions.values()].some(({ mode }) => mode === 'required');
  }

  /** Links an import of a barrel that has been linked before, so that its own names are settled. */
  *linkLaterImport(edge: Edge): Resolving<Redirect | undefined> {
    const plan = yield* this.planLaterImport(edge);
    if (!plan) return undefined;
    logAdditions(edge, plan.additions);
    const facade = yield* this.chooseNamespace(edge, plan);
    return plan.usage.star ? redirectTo(facade) : this.preserveURLIfNeeded(edge, facade);
  }

  /** Returns undefined if there is no CommonJS behind the barrel, or if the import can use none of it. */
  private *planLaterImport(edge: Edge): Resolving<BarrelPlan | undefined> {
    const { modules } = this;
    const behindStars = yield* this.planForStars(edge);
    const plan = behindStars && {
      ...behindStars,
      additions: modules.usages.withCallStyles(edge, behindStars.additions),
    };
    const mayPassOn = mayPassOnAddedNames(edge, modules.graph);
    const replaced = mayPassOn ? yield* this.namedReexports.replacementsFor(edge) : undefined;
    if (!replaced || replaced.additions.size + replaced.namespaces.size === 0 || this.mayBeResolveCall(edge))
      return plan;
    const additions = new Map([...(plan?.additions ?? []), ...replaced.additions]);
    return { usage: this.barrels.usageOf(edge), ...plan, additions, namespaces: replaced.namespaces };
  }

  private mayBeResolveCall(edge: Edge): boolean {
    return MUST_KEEP_URL && this.modules.classify(edge).kind === 'unknown';
  }

  private *planForStars(edge: Edge): Resolving<BarrelPlan | undefined> {
    const { barrels, stars } = this;
    const barrel = edge.target;
    const { commonJS } = yield* stars.closureOf(barrel);
    if (commonJS.length === 0) return undefined;
    const usage = barrels.usageOf(edge);
    if (!usage.star && (!usesNames(usage) || this.mayBeResolveCall(edge))) return undefined;

    const additions = yield* barrels.additionsFor({ barrel, usage, edge });
    if (!usage.star) return { usage, additions };
    yield* this.starAdditions.addNamesForStar(edge, additions);
    const isAmbiguous = yield* this.starAdditions.mayBecomeAmbiguous(edge, additions);
    return isAmbiguous ? { usage, additions, onlyNames: yield* stars.importableNames(barrel) } : { usage, additions };
  }

  /** Returns the facade that the import gets, or undefined for the barrel itself. */
  private *chooseNamespace(edge: Edge, plan: BarrelPlan): Resolving<VirtualModule | undefined> {
    const { usage, additions, onlyNames, namespaces } = plan;
    if (usage.exposesIdentity) yield* this.shareOwnNamespace(edge.target);
    const makeFacade = (): VirtualModule | undefined =>
      additions.size > 0 || onlyNames || namespaces?.size ? this.facadeOverBarrel(edge, plan) : undefined;
    const request = { edge, usage, additions, makeFacade };
    if (namespaces?.size && !usage.isCompared) return makeFacade();
    return usage.star ? yield* this.chooseForStar(request, onlyNames !== undefined) : this.namespaces.choose(request);
  }

  /** The first importer has the barrel's own namespace. If it might compare that, later importers should get it too. */
  private *shareOwnNamespace(barrel: GraphNode): Resolving<void> {
    const { shared } = this.namespaces;
    if (shared.has(barrel)) return;
    const additions = yield* this.barrels.additionsInOwnNamespace(barrel);
    // On the hooks thread, another import may have been linked in the meantime.
    if (additions && !shared.has(barrel)) shared.set(barrel, { additions });
  }

  /** Where an `import()` has to keep the barrel's URL, it reaches its facade through a gate. */
  private preserveURLIfNeeded(edge: Edge, facade: VirtualModule | undefined): Redirect | undefined {
    if (!facade || !MUST_KEEP_URL || this.modules.classify(edge).kind !== 'dynamic') return redirectTo(facade);
    const gate = this.virtualModules.addShared(['forward', facade.id], edge, () => forwardingGateSource(facade.url));
    return redirectTo(gate, true);
  }

  private facadeOverBarrel(edge: Edge, { additions, onlyNames, namespaces = new Map() }: BarrelPlan): VirtualModule {
    const writeSource = (): string => {
      // A hook may have loaded something else than the file, such as a mock.
      const importer = this.modules.graph.importerOf(edge.target);
      const isBarrel = !!importer?.starSpecifiers.length;
      const isPassedOn = (name: string, mayBeByName: boolean): boolean => {
        const own = importer?.originOf(name);
        return own ? mayBeByName && (own.from ?? own.namespaceOf) !== undefined : isBarrel;
      };
      const base = {
        specifier: edge.specifier,
        hasDefault: !!importer?.exportNames.has('default'),
        onlyNames: isBarrel ? onlyNames : undefined,
        namespaces: new Map([...namespaces].filter(([name]) => isPassedOn(name, true))),
      };
      const kept = new Map([...additions].filter(([name, { member }]) => isPassedOn(name, member !== undefined)));
      return this.virtualModules.writeFacade(edge, base, kept);
    };
    const key = ['barrel', onlyNames, keyOf(additions), [...namespaces]];
    return this.virtualModules.addShared(key, edge, writeSource, true);
  }
}
