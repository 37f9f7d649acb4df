// Makes the facade for a static import of CommonJS, and the gate for an `import()` of it.

import { fileURLToPath } from 'node:url';
import type { ImportUsage } from '../../plan/import-usage.js';
import { changesDefault, type ModuleInfo, needsExportList, planFacade } from '../../plan/plan.js';
import { nodeHas } from '../../platform/node/versions.js';
import type { RuntimeExports } from '../../runtime/gate.js';
import { isNamedImport } from '../../runtime/values/read-export.js';
import type { ClassifiedImport } from '../graph/classify-import.js';
import { type Edge, isFirstImport } from '../graph/module-graph.js';
import { type ImportedModules, importSiteOf, infoFromKeys, runtimeExportList } from '../graph/module-info.js';
import { type Additions, additionOf, keyOf } from './additions.js';
import { logAdditions, logDecision } from './decisions.js';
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

  /** Links any import of CommonJS but an `export *`. Returns undefined if Node needs no help with it. */
  link(edge: Edge, { kind, usage }: ClassifiedImport): Redirect | undefined {
    if (kind === 'dynamic') return redirectTo(this.gateFor(edge, usage), MUST_KEEP_URL);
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
      const base = { specifier, hasDefault, commonJSURL: target.url };
      return virtualModules.writeFacade(edge, base, planHolds ? additions : planAgain());
    };
    const isShareable = additions.size > 0 && specifier === edge.specifier;
    return isShareable
      ? virtualModules.addShared(['facade', keyOf(additions)], edge, writeSource, true)
      : virtualModules.add(edge, writeSource, true);
  }

  /** Returns undefined if the `import()` uses only names that Node detects. */
  private gateFor(edge: Edge, usage: ImportUsage): VirtualModule | undefined {
    const { modules, virtualModules } = this;
    const { target } = edge;
    const isInterop = changesDefault(usage, fileURLToPath(target.url), modules.settings.options);
    if (!isInterop && !needsExportList(usage, (name) => !!modules.infoOf(target)?.isDetected(name))) {
      logAdditions(edge, new Map());
      return undefined;
    }
    logDecision(edge, 'a gate reads the keys once the module has run');
    const { accessed, readsValues, exposesIdentity } = usage;
    const alwaysAsksHooks = exposesIdentity || isInterop || !nodeHas('moduleExportsKey');
    const setup = { url: target.url, accessed: [...accessed], readsValues, alwaysAsksHooks };
    // Behind a static import, a module's error is reported a second time: on Node 20, and in V8 if it was thrown before.
    const importsStatically = nodeHas('synchronousLinking') && isFirstImport(edge);
    const writeSource = (): string => {
      const specifier = MUST_KEEP_URL ? virtualModules.aliasFor(edge) : edge.specifier;
      return virtualModules.writeGate(gate, specifier, importsStatically, setup);
    };
    const gate = virtualModules.addShared(['gate', edge.parent.url, edge.specifier], edge, writeSource);
    gate.facadeAfterRun ??= (found) => this.facadeAfterRun(edge, usage, found);
    return gate;
  }

  /** Returns the facade that an `import()` resolves to, now that its gate has read the module's real keys. */
  private facadeAfterRun(edge: Edge, written: ImportUsage, found: RuntimeExports): VirtualModule | undefined {
    const { target } = edge;
    if (!this.modules.isMock(target)) this.modules.namesFromGates.set(target, found.names);
    const detected = new Set(found.detected);
    const info = infoFromKeys(fileURLToPath(target.url), detected, runtimeExportList(found.names));
    // Each of these members exists, so none has to be left out for fear that it does not.
    const usage = { ...written, needsKeys: true, accessed: new Set(found.accessed), tested: new Set<string>() };
    const additions = this.plan(edge, usage, detected.has('default') ? info : undefined);
    logAdditions(edge, additions);
    const makeFacade = (): VirtualModule | undefined =>
      additions.size > 0 ? this.facade(edge, additions, () => additions) : undefined;
    return this.namespaces.choose({ edge, usage, additions, makeFacade, canReadLater: true });
  }
}
