// Static imports that Node refuses and a bundler would take. An `import()` or a look-up fails as it did, since programs
// probe with those.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { debug } from '../../platform/diagnostics/log.js';
import { isInNodeModules, withoutBOM } from '../../platform/fs/packages.js';
import { NEVER_LISTED } from '../../platform/syntax/names.js';
import { complete, isRelative, isSubpath } from '../../resolve/complete-specifier.js';
import type { Edge, Resolved } from '../graph/module-graph.js';
import type { ModuleInfoCache } from '../graph/module-info.js';
import type { Resolving } from '../reexports/star-exports.js';
import type { VirtualModule, VirtualModules } from './virtual-modules.js';

const quote = JSON.stringify;

/** The file's own module keeps its identity, with any importer that does give the attribute. */
function jsonSource(url: string): string {
  const value: unknown = JSON.parse(withoutBOM(readFileSync(fileURLToPath(url), 'utf8')));
  const keys = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  const names = keys.filter((key) => key.isWellFormed() && !NEVER_LISTED.has(key));
  const exported = names.map(
    (name, index) => `const v${index}=data[${quote(name)}];export{v${index} as ${quote(name)}};`,
  );
  return `import data from${quote(url)}with{type:"json"};export default data;${exported.join('')}`;
}

export class Repairs {
  private readonly modules: ModuleInfoCache;
  private readonly generated: VirtualModules;

  constructor(modules: ModuleInfoCache, generated: VirtualModules) {
    this.modules = modules;
    this.generated = generated;
  }

  /** What a specifier leads to once it is completed. */
  *complete(specifier: string, parentURL: string): Resolving<Resolved | undefined> {
    const { graph, settings } = this.modules;
    const parent = graph.nodeAt(parentURL);
    const isAllowed = isSubpath(specifier) || (isRelative(specifier) && isInNodeModules(parentURL));
    if (settings.options.repair === false || !isAllowed || parent.edges?.has(specifier)) return undefined;
    if (
      !graph
        .importerOf(parent)
        ?.requestsFor(specifier)
        .some(({ isDynamic }) => !isDynamic)
    )
      return undefined;
    const [completed, resolved] = (yield* complete(specifier, parentURL)) ?? [];
    if (resolved) debug?.(`${quote(specifier)} in ${parentURL}: repaired to ${quote(completed)}`);
    return resolved;
  }

  /** For JSON without its attribute. Another hook may still load that, so only its load shows whether Node refuses. */
  jsonFacade(edge: Edge): VirtualModule | undefined {
    const { modules, generated } = this;
    const { parent, target, specifier } = edge;
    if (modules.settings.options.repair === false || !isInNodeModules(parent.url)) return undefined;
    if (edge.isRepeat || modules.evidenceOf(edge).kind !== 'static') return undefined;
    const source = (): string => {
      if (facade.wasRefused) {
        debug?.(`${quote(specifier)} in ${parent.url}: repaired with { type: "json" }`);
        return jsonSource(target.url);
      }
      const hasDefault = target.format !== 'module' || !!modules.graph.importerOf(target)?.exportNames.has('default');
      return generated.facadeSource(edge, { specifier, hasDefault }, new Map());
    };
    const facade: VirtualModule = Object.assign(generated.addOnce(['json'], edge, source, true), {
      expectsRefusal: true,
    });
    return facade;
  }
}
