// Links the imports of one Node process: decides for each whether it gets the real module, a facade or a gate.

import { fileURLToPath } from 'node:url';
import type { Demand, Evidence } from '../plan/import-usage.js';
import { asksForNames, changesDefault, mayNeedFacade, needsList, type Offer, planFacade } from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import { nodeHas } from '../platform/node/versions.js';
import { NEVER_LISTED } from '../platform/syntax/names.js';
import type { Report } from '../runtime/gate.js';
import { type Addition, type Additions, add, additionOf, isInBraces, keyOf } from './facades/additions.js';
import { forwardingText } from './facades/codegen.js';
import { Namespaces } from './facades/namespace-identity.js';
import { Repairs } from './facades/repairs.js';
import { type Generated, GeneratedModules } from './facades/virtual-modules.js';
import { type Edge, type ModuleGraph, mayBeCommonJS } from './graph/module-graph.js';
import {
  askerOf,
  exactNames,
  type HookSettings,
  ImportedModules,
  isOwnWrapping,
  offerOfKeys,
} from './graph/module-info.js';
import { Barrels } from './reexports/barrels.js';
import { type Resolving, Stars } from './reexports/star-exports.js';

/** What an import leads to in place of the real module. */
export interface Link {
  generated: Generated;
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

const linkTo = (generated: Generated | undefined, keepsURL = false): Link | undefined =>
  generated && { generated, keepsURL };

export class Linker {
  readonly generated: GeneratedModules;
  readonly modules: ImportedModules;
  readonly repairs: Repairs;
  private readonly stars: Stars;
  private readonly barrels: Barrels;
  private readonly namespaces = new Namespaces();

  constructor(graph: ModuleGraph, settings: HookSettings, idPrefix: string) {
    this.generated = new GeneratedModules(idPrefix);
    this.modules = new ImportedModules(graph, settings);
    this.repairs = new Repairs(this.modules, this.generated);
    this.stars = new Stars(this.modules, this.repairs);
    this.barrels = new Barrels(this.modules, this.stars);
  }

  *link(edge: Edge): Resolving<Link | undefined> {
    const { modules } = this;
    if (edge.resolved.format === 'json') return linkTo(this.repairs.jsonFacade(edge));
    if (mayBeCommonJS(edge.resolved)) {
      const evidence = modules.evidenceOf(edge);
      const { demand } = evidence;
      const mayNeedUs = demand.star || mayNeedFacade(demand, fileURLToPath(edge.target.url), modules.settings.options);
      if (mayNeedUs && modules.isCommonJS(edge))
        return isOwnWrapping(edge) ? undefined : yield* this.linkCommonJS(edge, evidence);
      // Without a format, it may yet be a barrel.
      if (!mayNeedUs && !(demand.isPluginLoad && !edge.resolved.format)) {
        say(edge, 'no facade, as no name is imported');
        return undefined;
      }
    }
    const isFirstImport = edge.target.origin === edge;
    return isFirstImport || !modules.graph.mayHaveStars(edge.target) ? undefined : yield* this.linkBarrel(edge);
  }

  private *linkCommonJS(edge: Edge, { kind, demand }: Evidence): Resolving<Link | undefined> {
    if (kind === 'dynamic') return linkTo(this.gateFor(edge, demand), KEEPS_URL);
    const { modules } = this;
    // Through `export *`, a name that is merely tried could clash with another's.
    const offer = (): Offer | undefined =>
      modules.offerOf(edge.target) ?? (demand.star ? undefined : modules.blindOfferOf(edge.target));
    const plan = (): Additions => this.additionsTo(edge, demand, offer());
    const additions = plan();
    if (demand.star) return linkTo(yield* this.starFacade(edge, demand, additions));
    sayAdded(edge, additions);
    // Where the file does not show what the module is, only its load can.
    const isKnown = edge.target.format !== undefined || offer() !== undefined;
    const own = (specifier?: string): Generated | undefined =>
      isKnown && additions.size === 0 ? undefined : this.facade(edge, additions, plan, specifier);
    if (kind === 'unknown' && KEEPS_URL) return linkTo(own(this.generated.aliasFor(edge)), true);
    return linkTo(this.namespaces.pick(edge, demand, additions, own));
  }

  private additionsTo(edge: Edge, demand: Demand, offer: Offer | undefined): Additions {
    const additions: Additions = new Map();
    if (!offer) return additions;
    const isMock = this.modules.isMock(edge.target);
    const asker = askerOf(edge);
    for (const [name, reading] of planFacade(demand, offer, this.modules.settings.options)) {
      const addition = additionOf(name, reading, [[edge.target.url, offer]], asker);
      // A mock's namespace has the names that it was given, and its default is its own.
      if (!isMock || isInBraces(addition)) additions.set(name, addition);
    }
    return additions;
  }

  /**
   * A facade over CommonJS. Where a hook loads something else than the file, `replan` has the last word.
   * It imports by the importer's own specifier, which a hook outside ours may go by.
   */
  private facade(edge: Edge, additions: Additions, replan: () => Additions, specifier = edge.specifier): Generated {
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
  private *starFacade(edge: Edge, demand: Demand, additions: Additions): Resolving<Generated | undefined> {
    const { modules } = this;
    // A name that an import in braces gets from our binding has to be that same binding here.
    for (const source of this.stars.sourcesAmong([edge.target])) {
      for (const name of source[1].doubtful()) {
        if (!NEVER_LISTED.has(name)) add(additions, name, additionOf(name, 'listed', [source]));
      }
    }
    yield* this.barrels.passOn(edge, additions);
    sayAdded(edge, additions);
    const replan = (): Additions => {
      const loaded = additions.size > 0 ? modules.offerOf(edge.target) : undefined;
      const listed = new Set(loaded?.listing(true).names.map(({ name }) => name));
      const isKept = ([name, addition]: [string, Addition]): boolean =>
        !!loaded && !loaded.links(name) && (listed.has(name) || isInBraces(addition));
      return new Map([...additions].filter(isKept));
    };
    return yield* this.pickForStar(edge, demand, additions, () => this.facade(edge, additions, replan));
  }

  /** An importer with `export *` and a namespace of one specifier has one module for both. */
  private *pickForStar(
    edge: Edge,
    demand: Demand,
    additions: Additions,
    own: () => Generated | undefined,
    mustBeOwn = false,
  ): Resolving<Generated | undefined> {
    if (!demand.showsIdentity) return own();
    const sharedNames = [...(this.namespaces.shared.get(edge.target)?.additions.keys() ?? [])];
    const isTaken = yield* this.barrels.takenBeside(edge);
    const isUnfit = (name: string): boolean => (name === 'module.exports' ? !demand.isCompared : isTaken(name));
    if (mustBeOwn || sharedNames.some(isUnfit)) return this.namespaces.keep(edge, { facade: own(), additions });
    return this.namespaces.pick(edge, demand, additions, own);
  }

  private gateFor(edge: Edge, demand: Demand): Generated | undefined {
    const { modules, generated } = this;
    const { target } = edge;
    const isInterop = changesDefault(demand, fileURLToPath(target.url), modules.settings.options);
    if (!isInterop && !needsList(demand, (name) => !!modules.offerOf(target)?.links(name))) {
      say(edge, NOTHING_LACKING);
      return undefined;
    }
    say(edge, 'a gate reads the keys once the module has run');
    const { spelled, readsValues, showsIdentity } = demand;
    const alwaysAsks = showsIdentity || isInterop || !nodeHas('moduleExportsKey');
    const setup = { url: target.url, spelled: [...spelled], readsValues, alwaysAsks };
    // Behind a static import, an error is reported a second time: on Node 20, and in V8 if it was thrown before.
    const importsStatically = nodeHas('synchronousLinking') && target.origin === edge;
    const source = (): string =>
      generated.gateSource(gate, KEEPS_URL ? generated.aliasFor(edge) : edge.specifier, importsStatically, setup);
    const gate: Generated = generated.addOnce(['gate', edge.parent.url, edge.specifier], edge, source);
    gate.answer ??= (report) => this.namespaceAfterRun(edge, demand, JSON.parse(report));
    return gate;
  }

  private namespaceAfterRun(edge: Edge, asked: Demand, { linked, names, spelled }: Report): Generated | undefined {
    const { target } = edge;
    if (!this.modules.isMock(target)) this.modules.reportedNames.set(target, names);
    const keys = new Set(linked);
    const offer = offerOfKeys(fileURLToPath(target.url), keys, exactNames(names));
    // Each of these spelled names exists, so none has to be left out for fear that it does not.
    const demand = { ...asked, needsKeys: true, spelled: new Set(spelled), tested: new Set<string>() };
    const additions = this.additionsTo(edge, demand, keys.has('default') ? offer : undefined);
    sayAdded(edge, additions);
    const own = (): Generated | undefined =>
      additions.size > 0 ? this.facade(edge, additions, () => additions) : undefined;
    return this.namespaces.pick(edge, demand, additions, own, true);
  }

  /** A further import of a barrel, whose own names are settled. */
  private *linkBarrel(edge: Edge): Resolving<Link | undefined> {
    const { barrels, namespaces, generated } = this;
    const barrel = edge.target;
    if ((yield* this.stars.survey(barrel)).commonJS.length === 0) return undefined;
    const { kind } = this.modules.evidenceOf(edge);
    const demand = barrels.demandOf(edge);
    if (!demand.star && (!asksForNames(demand) || (kind === 'unknown' && KEEPS_URL))) return undefined;

    const additions = yield* barrels.additionsFor({ barrel, demand, edge });
    if (demand.star) yield* barrels.passOn(edge, additions);
    const clashes = demand.star && (yield* barrels.mayClash(edge, additions));
    const onlyNames = clashes ? yield* this.stars.importableNames(barrel) : undefined;
    const shown = demand.showsIdentity && !namespaces.shared.has(barrel) && (yield* barrels.shownAdditions(barrel));
    if (shown && !namespaces.shared.has(barrel)) namespaces.shared.set(barrel, { additions: shown });

    sayAdded(edge, additions);
    const own = (): Generated | undefined =>
      additions.size > 0 || clashes ? this.barrelFacade(edge, additions, onlyNames) : undefined;
    if (demand.star) return linkTo(yield* this.pickForStar(edge, demand, additions, own, clashes));
    const facade = namespaces.pick(edge, demand, additions, own);
    if (!facade || kind !== 'dynamic' || !KEEPS_URL) return linkTo(facade);
    return linkTo(
      generated.addOnce(['forward', facade.id], edge, () => forwardingText(facade.url)),
      true,
    );
  }

  /** `onlyNames`: it passes on just these, since the barrel has others that must not come through. */
  private barrelFacade(edge: Edge, additions: Additions, onlyNames: string[] | undefined): Generated {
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
