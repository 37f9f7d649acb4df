// Decides for each import of a Node process whether it gets the real module, a facade or a gate.

import { fileURLToPath } from 'node:url';
import { mayNeedFacade } from '../plan/plan.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import type { Resolving } from '../resolve/resolving.js';
import { isRelative } from '../resolve/specifiers.js';
import { Gates } from './gates/gates.js';
import type { ClassifiedImport } from './graph/classify-import.js';
import {
  closesCycle,
  type Edge,
  isFirstImport,
  type ModuleGraph,
  mayBeCommonJS,
  mayPassOnAddedNames,
} from './graph/module-graph.js';
import { type HookSettings, ImportedModules, isWrapperImport } from './graph/module-info.js';
import { BarrelFacades } from './reexports/barrel-facades.js';
import { Repairs } from './repairs/repairs.js';
import { CommonJSFacades, MUST_KEEP_URL, type Redirect, redirectTo } from './virtual/commonjs-facades.js';
import { logDecision } from './virtual/decisions.js';
import { NamespaceIdentity } from './virtual/namespace-identity.js';
import { VirtualModules } from './virtual/virtual-modules.js';

/** Whether an import is worth passing to `Linker.link`. Most are not, and a program with none needs no linker. */
export function mayNeedLinker(edge: Edge, graph: ModuleGraph): boolean {
  return (
    mayBeCommonJS(edge.resolved) ||
    edge.resolved.format === 'json' ||
    isLaterBarrelImport(edge, graph) ||
    isBackEdge(edge) ||
    mayNeedGuard(edge, graph)
  );
}

const isBackEdge = (edge: Edge): boolean => !isFirstImport(edge) && closesCycle(edge);

/** A barrel's first import needs nothing: the barrel's own `export *` statements are linked with its usage in mind. */
const isLaterBarrelImport = (edge: Edge, graph: ModuleGraph): boolean =>
  !isFirstImport(edge) && (graph.mayHaveStars(edge.target) || mayPassOnAddedNames(edge, graph));

/**
 * A name that a barrel's first importer needs and the module lacks would make the barrel fail, and so all its later importers.
 * That matters where the program can go on. An installed package is taken to agree with its own files.
 */
function mayNeedGuard(edge: Edge, graph: ModuleGraph): boolean {
  const { parent, specifier, target } = edge;
  if (!isFirstImport(edge) || (isRelative(specifier) && isInNodeModules(parent.url))) return false;
  return graph.isBelowImportCall(parent) && graph.mayHaveStars(target);
}

export class Linker {
  readonly virtualModules: VirtualModules;
  readonly modules: ImportedModules;
  private readonly namespaces = new NamespaceIdentity();
  private readonly commonJS: CommonJSFacades;
  private knownGates: Gates | undefined;
  private knownRepairs: Repairs | undefined;
  private knownBarrels: BarrelFacades | undefined;

  constructor(graph: ModuleGraph, settings: HookSettings, idPrefix: string) {
    this.virtualModules = new VirtualModules(idPrefix);
    this.modules = new ImportedModules(graph, settings);
    this.commonJS = new CommonJSFacades(this.modules, this.virtualModules, this.namespaces);
  }

  // Gates, repairs and barrels lie in other chunks. Each is made at its first use, which loads that chunk.

  private get gates(): Gates {
    this.knownGates ??= new Gates(this.modules, this.virtualModules, this.namespaces, this.commonJS);
    return this.knownGates;
  }

  get repairs(): Repairs {
    this.knownRepairs ??= new Repairs(this.modules, this.virtualModules);
    return this.knownRepairs;
  }

  private get barrels(): BarrelFacades {
    const { modules, virtualModules, namespaces, commonJS, repairs } = this;
    this.knownBarrels ??= new BarrelFacades(modules, virtualModules, namespaces, commonJS, repairs);
    return this.knownBarrels;
  }

  /** Returns undefined if the import gets the real module. */
  *link(edge: Edge): Resolving<Redirect | undefined> {
    const { modules } = this;
    if (edge.resolved.format === 'json') return redirectTo(this.repairs.jsonFacade(edge));
    if (mayBeCommonJS(edge.resolved)) {
      const classified = modules.classify(edge);
      const { usage } = classified;
      const mayNeedUs = usage.star || mayNeedFacade(usage, fileURLToPath(edge.target.url), modules.settings.options);
      if (mayNeedUs && modules.isCommonJS(edge)) return yield* this.linkCommonJS(edge, classified);
      // A file without a format may yet be a barrel, of which a tool that loads plugins may read any name.
      if (!mayNeedUs && !(usage.isPluginLoad && !edge.resolved.format)) {
        logDecision(edge, 'no facade, as no name is imported');
        return undefined;
      }
    }
    if (mayNeedGuard(edge, modules.graph)) return redirectTo(yield* this.barrels.guardFor(edge));
    const redirect = isLaterBarrelImport(edge, modules.graph) ? yield* this.barrels.linkLaterImport(edge) : undefined;
    return redirect ?? (isBackEdge(edge) ? redirectTo(yield* this.barrels.cycles.facadeFor(edge)) : undefined);
  }

  private *linkCommonJS(edge: Edge, classified: ClassifiedImport): Resolving<Redirect | undefined> {
    // The facade goes in front of another hook's wrapper, and not behind it.
    if (isWrapperImport(edge)) return undefined;
    const { kind, usage } = classified;
    if (kind === 'dynamic') return redirectTo(this.gates.gateFor(edge, usage), MUST_KEEP_URL);
    if (usage.star) return yield* this.barrels.linkStar(edge, usage);
    return this.commonJS.link(edge, classified);
  }
}
