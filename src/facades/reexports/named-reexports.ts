// Serves a later importer of a module that passes an added name on by name, or as part of a namespace.
//
//   settings.mjs   export { has } from 'config'; export * as log from 'loglevel';
//
// What those two hold was settled by what the first importer does with them: one that calls `has` got a forwarder, and one
// that compares it the very value. A later importer that differs gets a facade over settings.mjs, with its own.

import { callStyleOf } from '../../ast/usage-types.js';
import { addMembers, addUseOfWhole, emptyUsage } from '../../plan/import-usage.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import type { Resolving } from '../../resolve/resolving.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import type { ImportedModules } from '../graph/module-info.js';
import { type Addition, type Additions, additionOf } from '../virtual/additions.js';
import type { CommonJSFacades } from '../virtual/commonjs-facades.js';
import type { Barrels } from './barrels.js';
import type { StarExports } from './star-exports.js';

/** An export is a name that we have added to CommonJS, or the namespace that an import of CommonJS has got. */
type Origin = { addition: Addition } | { namespaceEdge: Edge };

/** What one import needs in place of a module's own exports. */
export interface Replacements {
  additions: Additions;
  /** This has, for each exported namespace, the URL of a facade that suits the importer. */
  namespaces: Map<string, string>;
}

export class NamedReexports {
  private readonly modules: ImportedModules;
  private readonly commonJS: CommonJSFacades;
  private readonly stars: StarExports;
  private readonly barrels: Barrels;
  private readonly leadsToCommonJS = new Map<GraphNode, boolean>();

  constructor(modules: ImportedModules, commonJS: CommonJSFacades, stars: StarExports, barrels: Barrels) {
    this.modules = modules;
    this.commonJS = commonJS;
    this.stars = stars;
    this.barrels = barrels;
  }

  *replacementsFor(edge: Edge): Resolving<Replacements> {
    const { usages } = this.modules;
    const { origin: firstImport } = edge.target;
    const found: Replacements = { additions: new Map(), namespaces: new Map() };
    if (!(yield* this.mayLeadToCommonJS(edge.target))) return found;
    for (const name of usages.namesUsedThrough(edge)) {
      const origin = yield* this.originOf(edge.target, name, new Set());
      if (!origin) continue;
      if ('namespaceEdge' in origin) {
        const url = this.namespaceFor(edge, name, origin.namespaceEdge);
        if (url !== undefined) found.namespaces.set(name, url);
        continue;
      }
      const call = callStyleOf(usages.ofName(edge, name));
      const settled = typeof firstImport === 'object' ? callStyleOf(usages.ofName(firstImport, name)) : undefined;
      if (call !== settled) found.additions.set(name, { ...origin.addition, call });
    }
    return found;
  }

  /** Whether CommonJS lies behind a module's re-exports. That spares most importers the question of what they use. */
  private *mayLeadToCommonJS(root: GraphNode): Resolving<boolean> {
    const reached = new Set(this.leadsToCommonJS.has(root) ? [] : [root]);
    for (const node of reached) {
      for (const specifier of this.modules.graph.reexportedSpecifiersOf(node)) {
        const edge = yield* this.stars.edgeOf(node, specifier);
        const known = edge && this.leadsToCommonJS.get(edge.target);
        if (edge && (known || this.modules.isCommonJS(edge))) {
          this.leadsToCommonJS.set(root, true);
          return true;
        }
        if (edge && known === undefined) reached.add(edge.target);
      }
    }
    for (const node of reached) this.leadsToCommonJS.set(node, false);
    return !!this.leadsToCommonJS.get(root);
  }

  /** `passed` has the modules whose re-export has led here. Without any, a name behind `export *` is not our business. */
  private *originOf(node: GraphNode, name: string, passed: Set<string>): Resolving<Origin | undefined> {
    const exported = this.modules.graph.importerOf(node)?.originOf(name);
    if (!exported) return yield* this.originBehindStars(node, name, passed);
    const specifier = exported.from ?? exported.namespaceOf;
    const step = `${node.url} ${name}`;
    const edge = specifier === undefined || passed.has(step) ? undefined : yield* this.stars.edgeOf(node, specifier);
    if (!edge) return undefined;
    const { local } = exported;
    if (!this.modules.isCommonJS(edge))
      return local === undefined ? undefined : yield* this.originOf(edge.target, local, passed.add(step));
    const info = this.modules.infoOf(edge.target);
    if (!info || (local !== undefined && info.isDetected(local))) return undefined;
    if (local === undefined) return { namespaceEdge: edge };
    // If the name does not exist, the facade of the module that re-exports it says so.
    return { addition: { ...additionOf(local, 'accessed', [{ url: edge.target.url, info }]), member: local } };
  }

  private *originBehindStars(barrel: GraphNode, name: string, passed: Set<string>): Resolving<Origin | undefined> {
    if (name === 'default') return undefined;
    const { others } = yield* this.stars.closureOf(barrel);
    const owner = others.find((node) => this.stars.ownNames(node)?.has(name));
    if (owner) return owner.url.startsWith('node:') ? undefined : yield* this.originOf(owner, name, passed);
    if (passed.size === 0) return undefined;
    const usage = { ...emptyUsage(), named: new Map([[name, false]]) };
    const addition = (yield* this.barrels.additionsFor({ barrel, usage })).get(name);
    return addition && { addition: { ...addition, member: name } };
  }

  /** Returns undefined if the namespace that the module exports will do, or if its identity may matter more. */
  private namespaceFor(edge: Edge, name: string, namespaceEdge: Edge): string | undefined {
    const usage = emptyUsage();
    for (const namespace of this.modules.usages.ofExportedNamespace(edge, name)) {
      addMembers(usage, namespace);
      addUseOfWhole(usage, namespace, isInNodeModules(edge.parent.url));
    }
    const info = this.modules.infoOf(namespaceEdge.target);
    if (usage.isCompared || [...usage.accessed.keys()].every((member) => info?.isDetected(member))) return undefined;
    const additions = this.commonJS.planAlone(namespaceEdge, usage, info);
    return this.commonJS.facade(namespaceEdge, additions, () => additions).url;
  }
}
