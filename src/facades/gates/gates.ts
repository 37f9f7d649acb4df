// Makes the gate for an `import()` of CommonJS, and the facade that it leads on to. src/runtime/gate.ts runs in a gate.

import { fileURLToPath } from 'node:url';
import { UNUSED } from '../../ast/usage-types.js';
import type { ImportUsage } from '../../plan/import-usage.js';
import { changesDefault, needsExportList, usageForUnwrapping } from '../../plan/plan.js';
import { nodeHas } from '../../platform/node/versions.js';
import type { RuntimeExports } from '../../runtime/gate.js';
import { type Edge, isFirstImport } from '../graph/module-graph.js';
import { type ImportedModules, infoFromKeys, runtimeExportList } from '../graph/module-info.js';
import { type CommonJSFacades, MUST_KEEP_URL } from '../virtual/commonjs-facades.js';
import { logAdditions, logDecision } from '../virtual/decisions.js';
import type { NamespaceIdentity } from '../virtual/namespace-identity.js';
import type { VirtualModule, VirtualModules } from '../virtual/virtual-modules.js';

export class Gates {
  private readonly modules: ImportedModules;
  private readonly virtualModules: VirtualModules;
  private readonly namespaces: NamespaceIdentity;
  private readonly commonJS: CommonJSFacades;

  constructor(
    modules: ImportedModules,
    virtualModules: VirtualModules,
    namespaces: NamespaceIdentity,
    commonJS: CommonJSFacades,
  ) {
    this.modules = modules;
    this.virtualModules = virtualModules;
    this.namespaces = namespaces;
    this.commonJS = commonJS;
  }

  /** Returns undefined if the `import()` uses only names that Node detects. */
  gateFor(edge: Edge, usage: ImportUsage): VirtualModule | undefined {
    const { modules, virtualModules } = this;
    const { target } = edge;
    const mayWrapDefault = (): boolean => !!modules.infoOf(target)?.mayWrapDefault();
    const picksDefault =
      changesDefault(usage, fileURLToPath(target.url), modules.settings.options) ||
      !!usageForUnwrapping(usage, { mayWrapDefault });
    if (!picksDefault && !needsExportList(usage, (name) => !!modules.infoOf(target)?.isDetected(name))) {
      logAdditions(edge, new Map());
      return undefined;
    }
    logDecision(edge, 'a gate reads the keys once the module has run');
    const accessed = [...usage.accessed.keys(), ...[...usage.tested].filter((name) => name === 'module.exports')];
    const setup = { accessed, alwaysAsksHooks: usage.exposesIdentity || picksDefault };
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
    const accessed = new Map(found.accessed.map((name) => [name, written.accessed.get(name) ?? UNUSED]));
    const usage = { ...written, needsKeys: true, accessed, tested: new Set<string>() };
    const additions = this.commonJS.plan(edge, usage, detected.has('default') ? info : undefined);
    logAdditions(edge, additions);
    const makeFacade = (): VirtualModule | undefined =>
      additions.size > 0 ? this.commonJS.facade(edge, additions, () => additions) : undefined;
    return this.namespaces.choose({ edge, usage, additions, makeFacade });
  }
}
