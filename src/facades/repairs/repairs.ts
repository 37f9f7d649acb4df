// Repairs static imports that Node refuses and a bundler would take. `import()` and `import.meta.resolve()` fail as they
// did, since programs probe with those.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { debug } from '../../platform/diagnostics/log.js';
import { withoutBOM } from '../../platform/fs/package-json.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { completeSpecifier } from '../../resolve/complete-specifier.js';
import type { Resolved, Resolving } from '../../resolve/resolving.js';
import { isPackageSubpath, isRelative } from '../../resolve/specifiers.js';
import { NEVER_LISTED } from '../../text/names.js';
import type { Edge } from '../graph/module-graph.js';
import type { ImportedModules } from '../graph/module-info.js';
import { jsonFacadeSource } from '../virtual/codegen.js';
import type { VirtualModule, VirtualModules } from '../virtual/virtual-modules.js';

const quote = JSON.stringify;

/** Returns the keys of a JSON file that can be imported by name. */
function keysOfJSON(url: string): string[] {
  const value: unknown = JSON.parse(withoutBOM(readFileSync(fileURLToPath(url), 'utf8')));
  const keys = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  return keys.filter((key) => key.isWellFormed() && !NEVER_LISTED.has(key));
}

export class Repairs {
  private readonly modules: ImportedModules;
  private readonly virtualModules: VirtualModules;

  constructor(modules: ImportedModules, virtualModules: VirtualModules) {
    this.modules = modules;
    this.virtualModules = virtualModules;
  }

  /** Completes `import 'lodash/get'` anywhere, and `import './a'` in an installed package. Returns what it leads to. */
  *resolveIncomplete(specifier: string, parentURL: string): Resolving<Resolved | undefined> {
    const { graph, settings } = this.modules;
    const parent = graph.nodeAt(parentURL);
    const isAllowed = isPackageSubpath(specifier) || (isRelative(specifier) && isInNodeModules(parentURL));
    if (settings.options.repair === false || !isAllowed || parent.edges?.has(specifier)) return undefined;
    const requests = graph.importerOf(parent)?.requestsFor(specifier) ?? [];
    if (requests.every(({ isDynamic }) => isDynamic)) return undefined;
    const [completed, resolved] = (yield* completeSpecifier(specifier, parentURL)) ?? [];
    if (!resolved) return undefined;
    debug?.(`${quote(specifier)} in ${parentURL}: repaired to ${quote(completed)}`);
    parent.wasRepaired = true;
    return resolved;
  }

  /**
   * Returns a facade for `import data from './a.json'` in an installed package. Another hook may load JSON without the
   * attribute, so only the load shows whether there is anything to repair.
   */
  jsonFacade(edge: Edge): VirtualModule | undefined {
    const { modules, virtualModules } = this;
    const { parent, target, specifier } = edge;
    if (modules.settings.options.repair === false || !isInNodeModules(parent.url)) return undefined;
    if (edge.isRepeat || modules.classify(edge).kind !== 'static') return undefined;
    const writeSource = (): string => {
      if (facade.lacksAttribute) {
        debug?.(`${quote(specifier)} in ${parent.url}: repaired with { type: "json" }`);
        return jsonFacadeSource(target.url, keysOfJSON(target.url));
      }
      const hasDefault = target.format !== 'module' || !!modules.graph.importerOf(target)?.exportNames.has('default');
      return virtualModules.writeFacade(edge, { specifier, hasDefault }, new Map());
    };
    const facade = virtualModules.addShared(['json'], edge, writeSource, true);
    facade.repairsAttribute = true;
    return facade;
  }
}
