// The evidence on which we step in: what an importer's text asks of one module. Every host goes by this table.
//
// The importer's text                                         It gets
// uses only names that the host links, or drops an import()   the host's own module
// asks for a name that the host lacks                         that name; a namespace, its whole list too
// uses a namespace as a whole                                 every key
// has a computed import() in an installed package             only the names that it spells out
// may have a require() that looks like an import              the host's own module
// does not show the import at all                             every key
//
// A getter that does work runs only for its own name, or where the app's own code reads a namespace's values.

import type { Importer } from '../importers/importer.js';
import type { DefaultUsage, ModuleRequest } from '../importers/statements/requests.js';
import { emptyNamespaceUsage, type NamespaceUsage } from '../importers/statements/requests.js';

export interface ImportUsage extends NamespaceUsage {
  /** Names in static imports and re-exports, each with whether it has to exist. */
  named: Map<string, boolean>;
  /** Set only under `interop: 'auto'`. */
  defaultUsage?: DefaultUsage;
  /** `export * from` */
  star: boolean;
  /** An installed package loads a module that it does not know, such as a plugin or a config file. */
  isPluginLoad: boolean;
}

export const emptyUsage = (): ImportUsage => ({
  ...emptyNamespaceUsage(),
  named: new Map(),
  star: false,
  isPluginLoad: false,
});

export const wholeNamespaceUsage = (): ImportUsage => ({ ...emptyUsage(), needsKeys: true, exposesIdentity: true });

/** What some requests of one importer ask for together. */
export function usageOf(importer: Importer, requests: ModuleRequest[], isInstalled: boolean): ImportUsage {
  const usage = emptyUsage();
  for (const request of requests) {
    for (const { name } of request.names) usage.named.set(name, importer.needsValue(request, name));
    usage.star ||= request.isStar;
    usage.defaultUsage ??= importer.defaultUsageOf(request);
    const use = importer.namespaceUsageOf(request);
    const isPluginLoad = isInstalled && request.specifier === undefined;
    for (const name of use.accessed) if (!isPluginLoad || name !== 'default') usage.accessed.add(name);
    for (const name of use.tested) usage.tested.add(name);
    // Such loaders have an interop of their own, which further keys would send down another path.
    if (isPluginLoad) {
      usage.isPluginLoad = true;
      continue;
    }
    usage.needsKeys ||= use.needsKeys;
    usage.readsValues ||= use.readsValues && !isInstalled;
    usage.exposesIdentity ||= use.exposesIdentity;
    usage.isCompared ||= use.isCompared;
  }
  // A namespace beside the default import has the same default.
  return usage.accessed.has('default') ? { ...usage, defaultUsage: undefined } : usage;
}

/** What a resolve hook knows of a request besides its specifier. */
export interface Circumstances {
  /** The importer's text, unless that cannot be had. */
  importer: Importer | undefined;
  isInstalled: boolean;
  /** The importer has asked for this specifier before. */
  isRepeat: boolean;
  /** The importer went through the load hook, so its static imports come first. */
  wasLoaded: boolean;
  /** The importer's `require()` goes through the hooks as an import, and this may be one. */
  mayBeRequire: boolean;
  /** It may be a look-up, and a generated module's URL would show in its answer. */
  mayShowInLookUp: boolean;
  /** Whether a static import has reached the hook under the specifier that the text has. */
  wasResolved(specifier: string): boolean;
}

export interface ClassifiedImport {
  /** `unknown` may be either, or a look-up by `import.meta.resolve`. */
  kind: 'static' | 'dynamic' | 'unknown';
  usage: ImportUsage;
}

/** The last part of a specifier, without what resolving adds to it. */
const stemOf = (specifier: string): string =>
  specifier
    .replace(/[?#].*$/s, '')
    .replace(/\.\w+$/, '')
    .replace(/\/(?:index)?$/, '')
    .replace(/^.*\//s, '');

const isStatic = ({ isDynamic }: ModuleRequest): boolean => !isDynamic;

/** A request whose specifier the text does not show. */
function evidenceOfUnshown(specifier: string, importer: Importer, around: Circumstances): ClassifiedImport {
  const { isInstalled, wasResolved } = around;
  // A hook that we cannot get outside of may have rewritten it: './a' to './a.js'.
  const unresolved = importer.requests.filter((each) => each.specifier !== undefined && !wasResolved(each.specifier));
  const alike = unresolved.filter((each) => stemOf(each.specifier as string) === stemOf(specifier));
  const computed = importer.requestsFor(undefined);
  const kind = unresolved.some(isStatic) ? 'unknown' : 'dynamic';
  const requests = [...alike, ...computed];
  if (requests.length > 0) return { kind, usage: usageOf(importer, requests, isInstalled) };
  return { kind, usage: around.mayShowInLookUp && importer.mayCallResolve ? emptyUsage() : wholeNamespaceUsage() };
}

/** Which of an importer's requests a resolve hook is asked about, and what those ask for. */
export function evidenceOf(specifier: string, around: Circumstances): ClassifiedImport {
  const { importer, isInstalled, isRepeat, wasLoaded } = around;
  if (around.mayBeRequire) return { kind: 'unknown', usage: emptyUsage() };
  if (!importer) return { kind: 'unknown', usage: wholeNamespaceUsage() };
  const shown = importer.requestsFor(specifier);
  if (shown.length === 0) return evidenceOfUnshown(specifier, importer, around);

  const statements = shown.filter(isStatic);
  // A computed import() may have the same specifier.
  const calls = [...shown.filter(({ isDynamic }) => isDynamic), ...importer.requestsFor(undefined)];
  if (statements.length > 0 && !isRepeat) {
    return { kind: 'static', usage: usageOf(importer, wasLoaded ? statements : shown, isInstalled) };
  }
  if (calls.length > 0) return { kind: 'dynamic', usage: usageOf(importer, calls, isInstalled) };
  return { kind: 'static', usage: importer.mayCallResolve ? emptyUsage() : usageOf(importer, statements, isInstalled) };
}
