// Makes the facade for a static import of CommonJS.

import { callStyleOf } from '../../ast/usage-types.js';
import { type ImportUsage, usageOfName } from '../../plan/import-usage.js';
import { type ModuleInfo, planFacade } from '../../plan/plan.js';
import { nodeHas } from '../../platform/node/versions.js';
import { isNamedImport } from '../../runtime/values/read-export.js';
import type { ClassifiedImport } from '../graph/classify-import.js';
import type { Edge } from '../graph/module-graph.js';
import { type ImportedModules, importSiteOf } from '../graph/module-info.js';
import { type Additions, additionOf, keyOf } from './additions.js';
import { logAdditions } from './decisions.js';
import type { NamespaceIdentity } from './namespace-identity.js';
import type { VirtualModule, VirtualModules } from './virtual-modules.js';

/** What an import leads to in place of the real module. */
export interface Redirect {
  module: VirtualModule;
  /** Whether the answer has the real module's URL, and names the virtual module only in an import attribute. */
  keepsURL: boolean;
}

/**
 * `import.meta.resolve()` has to return the real URL, and older Nodes do not show a hook which calls come from it. They
 * do keep modules apart by URL and attribute, so where a call may be one, the URL stays. Newer Nodes are the other way
 * round.
 */
export const MUST_KEEP_URL: boolean = !nodeHas('synchronousLinking');

export const redirectTo = (module: VirtualModule | undefined, keepsURL = false): Redirect | undefined =>
  module && { module, keepsURL };

export class CommonJSFacades {
  private readonly modules: ImportedModules;
  private readonly virtualModules: VirtualModules;
  private readonly namespaces: NamespaceIdentity;

  constructor(modules: ImportedModules, virtualModules: VirtualModules, namespaces: NamespaceIdentity) {
    this.modules = modules;
    this.virtualModules = virtualModules;
    this.namespaces = namespaces;
  }

  /** Links any import of CommonJS but an `export *` or an `import()`. Returns undefined if Node needs no help with it. */
  link(edge: Edge, { kind, usage }: ClassifiedImport): Redirect | undefined {
    const { target } = edge;
    const info = (): ModuleInfo | undefined => this.modules.infoOf(target) ?? this.modules.infoOfUnreadable(target);
    const plan = (): Additions => this.plan(edge, usage, info());
    const additions = plan();
    logAdditions(edge, additions);
    // If the file does not show what the module is, only its load can. The facade is then planned again.
    const needsFacade = additions.size > 0 || (target.format === undefined && info() === undefined);
    const makeFacade = (specifier?: string): VirtualModule | undefined =>
      needsFacade ? this.facade(edge, additions, plan, specifier) : undefined;
    if (kind === 'unknown' && MUST_KEEP_URL) return redirectTo(makeFacade(this.virtualModules.aliasFor(edge)), true);
    return redirectTo(this.namespaces.choose({ edge, usage, additions, makeFacade }));
  }

  /** Returns the names to add for an import. Without `info`, nothing is known about the module, and none are. */
  plan(edge: Edge, usage: ImportUsage, info: ModuleInfo | undefined): Additions {
    return this.modules.usages.withCallStyles(edge, this.unstyledPlan(edge, usage, info));
  }

  /** The same, for a usage that is not the edge's own. */
  planAlone(edge: Edge, usage: ImportUsage, info: ModuleInfo | undefined): Additions {
    const additions = this.unstyledPlan(edge, usage, info);
    for (const [name, addition] of additions) addition.call = callStyleOf(usageOfName(usage, name));
    return additions;
  }

  private unstyledPlan(edge: Edge, usage: ImportUsage, info: ModuleInfo | undefined): Additions {
    const additions: Additions = new Map();
    if (!info) return additions;
    const isMock = this.modules.isMock(edge.target);
    const importSite = importSiteOf(edge);
    for (const [name, mode] of planFacade(usage, info, this.modules.settings.options)) {
      // A mock's namespace keeps the keys and the default that the test gave it.
      if (isMock && !isNamedImport(mode)) continue;
      additions.set(name, additionOf(name, mode, [{ url: edge.target.url, info }], importSite));
    }
    return additions;
  }

  /**
   * Makes a facade over CommonJS. Its source is written only after the real module's load: if a hook then serves
   * something else than the file, `planAgain` has the last word. The facade imports the real module by the importer's
   * own specifier, which a hook outside ours may go by.
   */
  facade(edge: Edge, additions: Additions, planAgain: () => Additions, specifier = edge.specifier): VirtualModule {
    const { modules, virtualModules } = this;
    const { target } = edge;
    const writeSource = (): string => {
      const isStandIn = !!target.format?.startsWith('module');
      const hasDefault = !isStandIn || !!modules.graph.importerOf(target)?.exportNames.has('default');
      const planHolds = additions.size > 0 && !modules.hasSuppliedSource(target);
      const planned = planHolds ? additions : planAgain();
      const ownURL = planned.has('module.exports') ? facade.url : undefined;
      return virtualModules.writeFacade(edge, { specifier, hasDefault, commonJSURL: target.url, ownURL }, planned);
    };
    const isShareable = additions.size > 0 && specifier === edge.specifier;
    const facade = isShareable
      ? virtualModules.addShared(['facade', keyOf(additions)], edge, writeSource, true)
      : virtualModules.add(edge, writeSource, true);
    facade.keepsURL = specifier !== edge.specifier;
    return facade;
  }
}
