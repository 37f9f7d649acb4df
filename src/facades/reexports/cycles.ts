// Gives added names their values early in an import cycle.
//
//   titles.mjs   import './menu.mjs'; import { shout } from 'words'; export function title() { return shout(…); }
//   menu.mjs     import { title } from './titles.mjs'; title();
//
// menu.mjs calls `title` before the facade for 'words' has run, although 'words' itself may have. So the import that closes
// the cycle gets a facade too, which exports nothing new, and assigns `shout` if it can.

import type { Resolving } from '../../resolve/resolving.js';
import { isNamedImport, isUnwrapping } from '../../runtime/values/read-export.js';
import type { Edge, GraphNode } from '../graph/module-graph.js';
import type { ImportedModules } from '../graph/module-info.js';
import type { Addition, Additions } from '../virtual/additions.js';
import type { CommonJSFacades } from '../virtual/commonjs-facades.js';
import { logDecision } from '../virtual/decisions.js';
import type { VirtualModule, VirtualModules } from '../virtual/virtual-modules.js';
import type { StarExports } from './star-exports.js';

export class Cycles {
  private readonly modules: ImportedModules;
  private readonly virtualModules: VirtualModules;
  private readonly commonJS: CommonJSFacades;
  private readonly stars: StarExports;
  private readonly addedNames = new Map<GraphNode, [string, Addition][]>();

  constructor(modules: ImportedModules, virtualModules: VirtualModules, commonJS: CommonJSFacades, stars: StarExports) {
    this.modules = modules;
    this.virtualModules = virtualModules;
    this.commonJS = commonJS;
    this.stars = stars;
  }

  /** Returns undefined if the module that the import leads back to has no added names, or if it has to be the real one. */
  *facadeFor(edge: Edge): Resolving<VirtualModule | undefined> {
    const { target, specifier } = edge;
    const { kind, usage } = this.modules.classify(edge);
    if (kind !== 'static' || usage.exposesIdentity || usage.star) return undefined;
    const early = this.addedNames.get(target) ?? (yield* this.findAddedNames(target));
    this.addedNames.set(target, early);
    if (early.length === 0) return undefined;
    logDecision(edge, `a facade assigns ${early.map(([name]) => name).join(', ')} before the cycle runs`);
    const hasDefault = !!this.modules.graph.importerOf(target)?.exportNames.has('default');
    const writeSource = (): string =>
      this.virtualModules.writeFacade(edge, { specifier, hasDefault }, new Map(), early);
    return this.virtualModules.add(edge, writeSource);
  }

  /** Returns the named and default imports that a module gets from us. An error is left to the module's own facade. */
  private *findAddedNames(node: GraphNode): Resolving<[string, Addition][]> {
    const found: [string, Addition][] = [];
    for (const { specifier, isDynamic, hasAttributes, names } of this.modules.graph.importerOf(node)?.requests ?? []) {
      if (specifier === undefined || isDynamic || hasAttributes || names.length === 0) continue;
      const edge = yield* this.stars.edgeOf(node, specifier);
      if (!edge || !this.modules.isCommonJS(edge)) continue;
      const additions: Additions = this.commonJS.plan(
        edge,
        this.modules.classify(edge).usage,
        this.modules.infoOf(edge.target),
      );
      for (const [name, addition] of additions)
        if (isNamedImport(addition.mode)) found.push([name, { ...addition, mode: 'accessed', importSite: undefined }]);
        else if (isUnwrapping(addition.mode)) found.push([name, addition]);
    }
    return found;
  }
}
