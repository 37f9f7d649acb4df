// Finds an import's usage: what the importer's source does with the module. Every host steps in by this table.
//
// The importer                                                     It gets
// uses only names that the host detects, or drops an import()      the host's own module
// uses a name that the host lacks                                  that name; a namespace also gets the export list
// calls such a name                                                a function that forwards to the module's member
// can only fail on `module.exports` as its default                 `exports.default`, if the module has `__esModule`
// looks at a namespace's keys, and falls back on its default       the host's own module
// uses a namespace as a whole                                      every key
// is an installed package with a computed import()                 only the members that it accesses statically
// may have a require() that reaches the hooks as an import         the host's own module
// does not show the import in its source                           every key
//
// A getter with side effects runs only if its name is used, or if the app's own code reads a namespace's values.

import type { ModuleRequest } from '../ast/requests.js';
import {
  type DefaultRule,
  type DefaultUsage,
  mergeNameUsages,
  type NamespaceUsage,
  type NameUsage,
  UNUSED,
} from '../ast/usage-types.js';
import type { Importer } from '../imports/importer.js';
import type { Options } from '../platform/options.js';

/**
 * Says what becomes of a getter with side effects that the importer does not name. From the least to the most:
 *
 * list  Its key is added without a value, as the importer sees nothing but keys.
 * omit  Its key is left out, as the importer might read it.
 * run   It is run, as a spread of `module.exports` would. One that is not enumerable is left out.
 */
const GETTER_POLICIES = ['list', 'omit', 'run'] as const;
export type GetterPolicy = (typeof GETTER_POLICIES)[number];

export interface ImportUsage
  extends Pick<NamespaceUsage, 'accessed' | 'tested' | 'needsKeys' | 'exposesIdentity' | 'isCompared'> {
  /** These are the named imports and re-exports, each with whether it has to exist. (It may be a TypeScript type.) */
  named: Map<string, boolean>;
  getters: GetterPolicy;
  /** Whether the source itself reads members by keys that it does not show: `ns[key]`, `{ ...ns }`. */
  takesValues: boolean;
  /** Whether the importer has `export * from` the module. */
  star: boolean;
  /** Whether an installed package loads a module that it does not know, such as a plugin or a config file. */
  isPluginLoad: boolean;
  /** These two may have to parse the importer, so they are called last. The second is unset if there is no default. */
  usageOfNamed(name: string, isCalledElsewhere: boolean): NameUsage;
  defaultUsage?(): DefaultUsage | undefined;
}

export const emptyUsage = (): ImportUsage => ({
  accessed: new Map(),
  tested: new Set(),
  needsKeys: false,
  exposesIdentity: false,
  isCompared: false,
  named: new Map(),
  getters: 'list',
  takesValues: false,
  star: false,
  isPluginLoad: false,
  usageOfNamed: () => UNUSED,
});

/** Returns the usage of an importer that may also do anything with the namespace, out of our sight. */
export const withWholeNamespace = (usage: ImportUsage = emptyUsage()): ImportUsage => ({
  ...usage,
  needsKeys: true,
  exposesIdentity: true,
  getters: usage.getters === 'list' ? 'omit' : usage.getters,
});

/** Returns what an importer does with one name, by a named import and on its namespace. */
export function usageOfName(usage: ImportUsage, name: string, elsewhere: NameUsage = UNUSED): NameUsage {
  // This one is no member, but the module itself.
  if (name === 'module.exports') return UNUSED;
  const member = usage.accessed.get(name) ?? UNUSED;
  const named = usage.named.has(name) ? usage.usageOfNamed(name, member.isCalled || elsewhere.isCalled) : UNUSED;
  const ofWhole = usage.exposesIdentity ? 'exposed' : 'only';
  return mergeNameUsages([
    member,
    named,
    elsewhere,
    { isCalled: false, style: usage.takesValues ? 'passed' : ofWhole },
  ]);
}

/**
 * Returns undefined if no default is unwrapped for the sake of its use. The packages of a list get theirs anyway.
 * `isForBundlers` says that the importer was written for a bundler, and does not run in plain Node.
 */
export function defaultRuleOf({ interop = 'safe' }: Options, isForBundlers = false): DefaultRule | undefined {
  if (interop === 'node' || interop === 'bundler') return undefined;
  if (isForBundlers) return 'unguarded';
  return interop === 'auto' ? 'auto' : 'safe';
}

/** Adds the members that an importer uses of a namespace. */
export function addMembers(usage: ImportUsage, { accessed, tested }: NamespaceUsage): void {
  for (const [name, member] of accessed)
    usage.accessed.set(name, mergeNameUsages([usage.accessed.get(name) ?? UNUSED, member]));
  for (const name of tested) usage.tested.add(name);
}

/** Adds what an importer does with a namespace as a whole. */
export function addUseOfWhole(usage: ImportUsage, namespace: NamespaceUsage, isInstalled: boolean): void {
  const runsGetters = namespace.readsValues && !isInstalled && !namespace.prefersDefault;
  if (runsGetters) usage.getters = 'run';
  else if (usage.getters === 'list' && (namespace.readsValues || namespace.exposesIdentity)) usage.getters = 'omit';
  usage.needsKeys ||= namespace.needsKeys;
  usage.takesValues ||= namespace.takesValues;
  usage.exposesIdentity ||= namespace.exposesIdentity;
  usage.isCompared ||= namespace.isCompared;
}

export interface UsageSettings {
  /** Whether the importer lies in node_modules. */
  isInstalled: boolean;
  defaultRule: DefaultRule | undefined;
  /** These requests count together for the default. Without this, it is all that have the specifier of one. */
  forDefault?: ModuleRequest[];
}

const importsDefault = ({ isExport, names }: ModuleRequest): boolean =>
  !isExport && names.some(({ name }) => name === 'default');

/** Sums up some of an importer's statements and `import()` calls, which lead to one module. */
export function usageOf(importer: Importer, requests: ModuleRequest[], settings: UsageSettings): ImportUsage {
  const { isInstalled, defaultRule } = settings;
  const specifiers = new Set(requests.map(({ specifier }) => specifier));
  const related = settings.forDefault ?? [...specifiers].flatMap((specifier) => importer.requestsFor(specifier));
  const hasDefaultImport = related.some(importsDefault);
  const usage = emptyUsage();
  const variablesByName = new Map<string, string[]>();
  for (const request of requests) {
    for (const { name, alias } of request.names) {
      usage.named.set(name, importer.needsValue(request, name));
      if (!request.isExport) variablesByName.set(name, [...(variablesByName.get(name) ?? []), alias]);
    }
    usage.star ||= request.isStar;
    const namespace = importer.uses.ofNamespace(request, hasDefaultImport);
    addMembers(usage, namespace);
    // A plugin loader has an interop of its own, which further keys would send down another path.
    if (isInstalled && request.specifier === undefined) usage.isPluginLoad = true;
    else addUseOfWhole(usage, namespace, isInstalled);
  }
  if (requests.every(({ specifier }) => isInstalled && specifier === undefined)) usage.accessed.delete('default');

  usage.usageOfNamed = (name, isCalledElsewhere) =>
    mergeNameUsages((variablesByName.get(name) ?? []).map((each) => importer.uses.ofVariable(each, isCalledElsewhere)));
  if (defaultRule && (variablesByName.has('default') || usage.accessed.has('default')))
    usage.defaultUsage = () => importer.uses.ofDefault(related, defaultRule);
  return usage;
}
