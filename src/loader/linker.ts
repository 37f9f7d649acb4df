// Links the imports of one Node process: decides for each whether it gets the real module, a facade or a gate.

import { fileURLToPath } from 'node:url';
import type { ClassifiedImport, ImportUsage } from '../plan/import-usage.js';
import { asksForNames, changesDefault, type ModuleInfo, mayNeedFacade, needsList, planFacade } from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import { nodeHas } from '../platform/node/versions.js';
import { NEVER_LISTED } from '../platform/syntax/names.js';
import type { Report } from '../runtime/gate.js';
import { type Addition, type Additions, add, additionOf, isInBraces, keyOf } from './facades/additions.js';
import { forwardingText } from './facades/codegen.js';
import { Namespaces } from './facades/namespace-identity.js';
import { Repairs } from './facades/repairs.js';
import { type VirtualModule, VirtualModules } from './facades/virtual-modules.js';
import { type Edge, type ModuleGraph, mayBeCommonJS } from './graph/module-graph.js';
import {
  exactNames,
  type HookSettings,
  importSiteOf,
  isOwnWrapping,
  ModuleInfoCache,
  offerOfKeys,
} from './graph/module-info.js';
import { Barrels } from './reexports/barrels.js';
import { type Resolving, StarExports } from './reexports/star-exports.js';

/** What an import leads to in place of the real module. */
export interface Link {
  generated: VirtualModule;
  /** It keeps the real module's URL, since the request may be a look-up, and is told apart by an import attribute. */
  keepsURL: boolean;
}

/** Older Nodes do not show which requests are look-ups, and keep modules by URL and attribute. */
const KEEPS_URL = !nodeHas('synchronousLinking');
const NOTHING_LACKING = 'no facade, as Node finds all that is asked for';

function say({ specifier, parent }: Edge, decision: string): void {
  debug?.(`${JSON.stringify(specifier)} in ${parent.url}: ${decision}`);
}

function sayAdded(edge: Edge, additions: Additions): void {
  if (!debug) return;
  const more = additions.size > 20 ? ` and ${additions.size - 20} more` : '';
  say(
    edge,
    additions.size > 0 ? `a facade adds ${[...additions.keys()].slice(0, 20).join(', ')}${more}` : NOTHING_LACKING,
  );
}

const linkTo = (generated: VirtualModule | undefined, keepsURL = false): Link | undefined =>
  generated && { generated, keepsURL };

export class Linker {
  readonly generated: VirtualModules;
  readonly modules: ModuleInfoCache;
  readonly repairs: Repairs;
  private readonly stars: StarExports;
  private readonly barrels: Barrels;
  private readonly namespaces = new Namespaces();

  constructor(graph: ModuleGraph, settings: HookSettings, idPrefix: string) {
    this.generated = new VirtualModules(idPrefix);
    this.modules = new ModuleInfoCache(graph, settings);
    this.repairs = new Repairs(this.modules, this.generated);
    this.stars = new StarExports(this.modules, this.repairs);
    this.barrels = new Barrels(this.modules, this.stars);
  }

  *link(edge: Edge): Resolving<Link | undefined> {
    const { modules } = this;
    if (edge.resolved.format === 'json') return linkTo(this.repairs.jsonFacade(edge));
    if (mayBeCommonJS(edge.resolved)) {
      const evidence = modules.evidenceOf(edge);
      const { usage } = evidence;
      const mayNeedUs = usage.star || mayNeedFacade(usage, fileURLToPath(edge.target.url), modules.settings.options);
      if (mayNeedUs && modules.isCommonJS(edge))
        return isOwnWrapping(edge) ? undefined : yield* this.linkCommonJS(edge, evidence);
      // Without a format, it may yet be a barrel.
      if (!mayNeedUs && !(usage.isPluginLoad && !edge.resolved.format)) {
        say(edge, 'no facade, as no name is imported');
        return undefined;
      }
    }
    const isFirstImport = edge.target.origin === edge;
    return isFirstImport || !modules.graph.mayHaveStars(edge.target) ? undefined : yield* this.linkBarrel(edge);
  }

  private *linkCommonJS(edge: Edge, { kind, usage }: ClassifiedImport): Resolving<Link | undefined> {
    if (kind === 'dynamic') return linkTo(this.gateFor(edge, usage), KEEPS_URL);
    const { modules } = this;
    // Through `export *`, a name that is merely tried could clash with another's.
    const offer = (): ModuleInfo | undefined =>
      modules.infoOf(edge.target) ?? (usage.star ? undefined : modules.blindOfferOf(edge.target));
    const plan = (): Additions => this.additionsTo(edge, usage, offer());
    const additions = plan();
    if (usage.star) return linkTo(yield* this.starFacade(edge, usage, additions));
    sayAdded(edge, additions);
    // Where the file does not show what the module is, only its load can.
    const isKnown = edge.target.format !== undefined || offer() !== undefined;
    const own = (specifier?: string): VirtualModule | undefined =>
      isKnown && additions.size === 0 ? undefined : this.facade(edge, additions, plan, specifier);
    if (kind === 'unknown' && KEEPS_URL) return linkTo(own(this.generated.aliasFor(edge)), true);
    return linkTo(this.namespaces.pick(edge, usage, additions, own));
  }

  private additionsTo(edge: Edge, usage: ImportUsage, offer: ModuleInfo | undefined): Additions {
    const additions: Additions = new Map();
    if (!offer) return additions;
    const isMock = this.modules.isMock(edge.target);
    const importSite = importSiteOf(edge);
    for (const [name, reading] of planFacade(usage, offer, this.modules.settings.options)) {
      const addition = additionOf(name, reading, [[edge.target.url, offer]], importSite);
      // A mock's namespace has the names that it was given, and its default is its own.
      if (!isMock || isInBraces(addition)) additions.set(name, addition);
    }
    return additions;
  }

  /**
   * A facade over CommonJS. Where a hook loads something else than the file, `replan` has the last word.
   * It imports by the importer's own specifier, which a hook outside ours may go by.
   */
  private facade(edge: Edge, additions: Additions, replan: () => Additions, specifier = edge.specifier): VirtualModule {
    const { modules, generated } = this;
    const { target } = edge;
    const source = (): string => {
      const isModule = !!target.format?.startsWith('module');
      const hasDefault = !isModule || !!modules.graph.importerOf(target)?.exportNames.has('default');
      const isPlanned = additions.size > 0 && !modules.isSupplied(target);
      return generated.facadeSource(
        edge,
        { specifier, hasDefault, provides: target.url },
        isPlanned ? additions : replan(),
      );
    };
    const isShareable = additions.size > 0 && specifier === edge.specifier;
    return isShareable
      ? generated.addOnce(['facade', keyOf(additions)], edge, source, true)
      : generated.add(edge, source, true);
  }

  /**
   * `export *` of CommonJS always has a facade, though it may add nothing: it tells when the module has run, which
   * a later importer's facade over the barrel waits for in a cycle.
   */
  private *starFacade(edge: Edge, usage: ImportUsage, additions: Additions): Resolving<VirtualModule | undefined> {
    const { modules } = this;
    // A name that an import in braces gets from our binding has to be that same binding here.
    for (const source of this.stars.sourcesAmong([edge.target])) {
      for (const name of source[1].versionDependentNames()) {
        if (!NEVER_LISTED.has(name)) add(additions, name, additionOf(name, 'listed', [source]));
      }
    }
    yield* this.barrels.passOn(edge, additions);
    sayAdded(edge, additions);
    const replan = (): Additions => {
      const loaded = additions.size > 0 ? modules.infoOf(edge.target) : undefined;
      const listed = new Set(loaded?.exportList(true).names.map(({ name }) => name));
      const isKept = ([name, addition]: [string, Addition]): boolean =>
        !!loaded && !loaded.isDetected(name) && (listed.has(name) || isInBraces(addition));
      return new Map([...additions].filter(isKept));
    };
    return yield* this.pickForStar(edge, usage, additions, () => this.facade(edge, additions, replan));
  }

  /** An importer with `export *` and a namespace of one specifier has one module for both. */
  private *pickForStar(
    edge: Edge,
    usage: ImportUsage,
    additions: Additions,
    own: () => VirtualModule | undefined,
    mustBeOwn = false,
  ): Resolving<VirtualModule | undefined> {
    if (!usage.exposesIdentity) return own();
    const sharedNames = [...(this.namespaces.shared.get(edge.target)?.additions.keys() ?? [])];
    const isTaken = yield* this.barrels.takenBeside(edge);
    const isUnfit = (name: string): boolean => (name === 'module.exports' ? !usage.isCompared : isTaken(name));
    if (mustBeOwn || sharedNames.some(isUnfit)) return this.namespaces.keep(edge, { facade: own(), additions });
    return this.namespaces.pick(edge, usage, additions, own);
  }

  private gateFor(edge: Edge, usage: ImportUsage): VirtualModule | undefined {
    const { modules, generated } = this;
    const { target } = edge;
    const isInterop = changesDefault(usage, fileURLToPath(target.url), modules.settings.options);
    if (!isInterop && !needsList(usage, (name) => !!modules.infoOf(target)?.isDetected(name))) {
      say(edge, NOTHING_LACKING);
      return undefined;
    }
    say(edge, 'a gate reads the keys once the module has run');
    const { accessed, readsValues, exposesIdentity } = usage;
    const alwaysAsks = exposesIdentity || isInterop || !nodeHas('moduleExportsKey');
    const setup = { url: target.url, accessed: [...accessed], readsValues, alwaysAsks };
    // Behind a static import, an error is reported a second time: on Node 20, and in V8 if it was thrown before.
    const importsStatically = nodeHas('synchronousLinking') && target.origin === edge;
    const source = (): string =>
      generated.gateSource(gate, KEEPS_URL ? generated.aliasFor(edge) : edge.specifier, importsStatically, setup);
    const gate: VirtualModule = generated.addOnce(['gate', edge.parent.url, edge.specifier], edge, source);
    gate.answer ??= (report) => this.namespaceAfterRun(edge, usage, JSON.parse(report));
    return gate;
  }

  private namespaceAfterRun(
    edge: Edge,
    asked: ImportUsage,
    { linked, names, accessed }: Report,
  ): VirtualModule | undefined {
    const { target } = edge;
    if (!this.modules.isMock(target)) this.modules.reportedNames.set(target, names);
    const keys = new Set(linked);
    const offer = offerOfKeys(fileURLToPath(target.url), keys, exactNames(names));
    // Each of these spelled names exists, so none has to be left out for fear that it does not.
    const usage = { ...asked, needsKeys: true, accessed: new Set(accessed), tested: new Set<string>() };
    const additions = this.additionsTo(edge, usage, keys.has('default') ? offer : undefined);
    sayAdded(edge, additions);
    const own = (): VirtualModule | undefined =>
      additions.size > 0 ? this.facade(edge, additions, () => additions) : undefined;
    return this.namespaces.pick(edge, usage, additions, own, true);
  }

  /** A further import of a barrel, whose own names are settled. */
  private *linkBarrel(edge: Edge): Resolving<Link | undefined> {
    const { barrels, namespaces, generated } = this;
    const barrel = edge.target;
    if ((yield* this.stars.survey(barrel)).commonJS.length === 0) return undefined;
    const { kind } = this.modules.evidenceOf(edge);
    const usage = barrels.usageOf(edge);
    if (!usage.star && (!asksForNames(usage) || (kind === 'unknown' && KEEPS_URL))) return undefined;

    const additions = yield* barrels.additionsFor({ barrel, usage, edge });
    if (usage.star) yield* barrels.passOn(edge, additions);
    const clashes = usage.star && (yield* barrels.mayClash(edge, additions));
    const onlyNames = clashes ? yield* this.stars.importableNames(barrel) : undefined;
    const shown = usage.exposesIdentity && !namespaces.shared.has(barrel) && (yield* barrels.shownAdditions(barrel));
    if (shown && !namespaces.shared.has(barrel)) namespaces.shared.set(barrel, { additions: shown });

    sayAdded(edge, additions);
    const own = (): VirtualModule | undefined =>
      additions.size > 0 || clashes ? this.barrelFacade(edge, additions, onlyNames) : undefined;
    if (usage.star) return linkTo(yield* this.pickForStar(edge, usage, additions, own, clashes));
    const facade = namespaces.pick(edge, usage, additions, own);
    if (!facade || kind !== 'dynamic' || !KEEPS_URL) return linkTo(facade);
    return linkTo(
      generated.addOnce(['forward', facade.id], edge, () => forwardingText(facade.url)),
      true,
    );
  }

  /** `onlyNames`: it passes on just these, since the barrel has others that must not come through. */
  private barrelFacade(edge: Edge, additions: Additions, onlyNames: string[] | undefined): VirtualModule {
    const source = (): string => {
      // A hook may have loaded something else than the file.
      const { exportNames, starSpecifiers } = this.modules.graph.importerOf(edge.target) ?? {};
      const isBarrel = !!starSpecifiers?.length;
      const kept = new Map([...additions].filter(([name]) => isBarrel && !exportNames?.has(name)));
      const hasDefault = !!exportNames?.has('default');
      const base = { specifier: edge.specifier, hasDefault, onlyNames: isBarrel ? onlyNames : undefined };
      return this.generated.facadeSource(edge, base, kept);
    };
    return this.generated.addOnce(['barrel', onlyNames, keyOf(additions)], edge, source, true);
  }
}
