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
import type { DefaultUse, Request } from '../importers/statements/requests.js';
import { type NamespaceUse, noUse } from '../importers/statements/requests.js';

export interface Demand extends NamespaceUse {
  /** Names in static imports and re-exports, each with whether it has to exist. */
  named: Map<string, boolean>;
  /** Set only under `interop: 'auto'`. */
  defaultUse?: DefaultUse;
  /** `export * from` */
  star: boolean;
  /** An installed package loads a module that it does not know, such as a plugin or a config file. */
  isPluginLoad: boolean;
}

export const noDemand = (): Demand => ({ ...noUse(), named: new Map(), star: false, isPluginLoad: false });

export const everyKey = (): Demand => ({ ...noDemand(), needsKeys: true, showsIdentity: true });

/** What some requests of one importer ask for together. */
export function demandOf(importer: Importer, requests: Request[], isInstalled: boolean): Demand {
  const demand = noDemand();
  for (const request of requests) {
    for (const { name } of request.names) demand.named.set(name, importer.needsValue(request, name));
    demand.star ||= request.isStar;
    demand.defaultUse ??= importer.defaultUseOf(request);
    const use = importer.useOf(request);
    const isPluginLoad = isInstalled && request.specifier === undefined;
    for (const name of use.spelled) if (!isPluginLoad || name !== 'default') demand.spelled.add(name);
    for (const name of use.tested) demand.tested.add(name);
    // Such loaders have an interop of their own, which further keys would send down another path.
    if (isPluginLoad) {
      demand.isPluginLoad = true;
      continue;
    }
    demand.needsKeys ||= use.needsKeys;
    demand.readsValues ||= use.readsValues && !isInstalled;
    demand.showsIdentity ||= use.showsIdentity;
    demand.isCompared ||= use.isCompared;
  }
  // A namespace beside the default import has the same default.
  return demand.spelled.has('default') ? { ...demand, defaultUse: undefined } : demand;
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

export interface Evidence {
  /** `unknown` may be either, or a look-up by `import.meta.resolve`. */
  kind: 'static' | 'dynamic' | 'unknown';
  demand: Demand;
}

/** The last part of a specifier, without what resolving adds to it. */
const stemOf = (specifier: string): string =>
  specifier
    .replace(/[?#].*$/s, '')
    .replace(/\.\w+$/, '')
    .replace(/\/(?:index)?$/, '')
    .replace(/^.*\//s, '');

const isStatic = ({ isDynamic }: Request): boolean => !isDynamic;

/** A request whose specifier the text does not show. */
function evidenceOfUnshown(specifier: string, importer: Importer, around: Circumstances): Evidence {
  const { isInstalled, wasResolved } = around;
  // A hook that we cannot get outside of may have rewritten it: './a' to './a.js'.
  const unresolved = importer.requests.filter((each) => each.specifier !== undefined && !wasResolved(each.specifier));
  const alike = unresolved.filter((each) => stemOf(each.specifier as string) === stemOf(specifier));
  const computed = importer.requestsFor(undefined);
  const kind = unresolved.some(isStatic) ? 'unknown' : 'dynamic';
  const requests = [...alike, ...computed];
  if (requests.length > 0) return { kind, demand: demandOf(importer, requests, isInstalled) };
  return { kind, demand: around.mayShowInLookUp && importer.mayLookUp ? noDemand() : everyKey() };
}

/** Which of an importer's requests a resolve hook is asked about, and what those ask for. */
export function evidenceOf(specifier: string, around: Circumstances): Evidence {
  const { importer, isInstalled, isRepeat, wasLoaded } = around;
  if (around.mayBeRequire) return { kind: 'unknown', demand: noDemand() };
  if (!importer) return { kind: 'unknown', demand: everyKey() };
  const shown = importer.requestsFor(specifier);
  if (shown.length === 0) return evidenceOfUnshown(specifier, importer, around);

  const statements = shown.filter(isStatic);
  // A computed import() may have the same specifier.
  const calls = [...shown.filter(({ isDynamic }) => isDynamic), ...importer.requestsFor(undefined)];
  if (statements.length > 0 && !isRepeat) {
    return { kind: 'static', demand: demandOf(importer, wasLoaded ? statements : shown, isInstalled) };
  }
  if (calls.length > 0) return { kind: 'dynamic', demand: demandOf(importer, calls, isInstalled) };
  return { kind: 'static', demand: importer.mayLookUp ? noDemand() : demandOf(importer, statements, isInstalled) };
}
