// Finds an import's usage: what the importer's source does with the module. Every host steps in by this table.
//
// The importer                                                     It gets
// uses only names that the host detects, or drops an import()      the host's own module
// uses a name that the host lacks                                  that name; a namespace also gets the export list
// chooses by a member between a namespace and its default          the host's own module
// uses a namespace as a whole                                      every key
// is an installed package with a computed import()                 only the members that it accesses statically
// may have a require() that reaches the hooks as an import         the host's own module
// does not show the import in its source                           every key
//
// A getter with side effects runs only if its name is used, or if the app's own code reads a namespace's values.

import { type DefaultUsage, emptyNamespaceUsage, type ModuleRequest, type NamespaceUsage } from '../ast/requests.js';
import type { Importer } from '../importers/importer.js';

export interface ImportUsage extends NamespaceUsage {
  /** These are the named imports and re-exports, each with whether it has to exist. (It may be a TypeScript type.) */
  named: Map<string, boolean>;
  /** This says how the default import is used. It is set only under `interop: 'auto'`. */
  defaultUsage?: DefaultUsage;
  /** Whether the importer has `export * from` the module. */
  star: boolean;
  /** Whether an installed package loads a module that it does not know, such as a plugin or a config file. */
  isPluginLoad: boolean;
}

export const emptyUsage = (): ImportUsage => ({
  ...emptyNamespaceUsage(),
  named: new Map(),
  star: false,
  isPluginLoad: false,
});

export const wholeNamespaceUsage = (): ImportUsage => ({ ...emptyUsage(), needsKeys: true, exposesIdentity: true });

/** Sums up some of an importer's statements and `import()` calls. `isInstalled` says that it lies in node_modules. */
export function usageOf(importer: Importer, requests: ModuleRequest[], isInstalled: boolean): ImportUsage {
  const usage = emptyUsage();
  for (const request of requests) {
    for (const { name } of request.names) usage.named.set(name, importer.needsValue(request, name));
    usage.star ||= request.isStar;
    usage.defaultUsage ??= importer.defaultUsageOf(request);
    const namespace = importer.namespaceUsageOf(request);
    const isPluginLoad = isInstalled && request.specifier === undefined;
    for (const name of namespace.accessed) if (!isPluginLoad || name !== 'default') usage.accessed.add(name);
    for (const name of namespace.called) usage.called.add(name);
    for (const name of namespace.tested) usage.tested.add(name);
    // A plugin loader has an interop of its own, which further keys would send down another path.
    if (isPluginLoad) {
      usage.isPluginLoad = true;
      continue;
    }
    usage.needsKeys ||= namespace.needsKeys;
    usage.readsValues ||= namespace.readsValues && !isInstalled;
    usage.exposesIdentity ||= namespace.exposesIdentity;
    usage.isCompared ||= namespace.isCompared;
  }
  // In `import a, * as ns from 'x'`, `ns.default` has to be `a`, so that default cannot be unwrapped.
  return usage.accessed.has('default') ? { ...usage, defaultUsage: undefined } : usage;
}
