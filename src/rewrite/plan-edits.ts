// Decides which imports of a source need more than its host links, for the hosts where we rewrite the importer.

import { type ModuleRequest, takesNamespace } from '../ast/requests.js';
import { callStyleOf, mergeNameUsages, type NameUsage, UNUSED } from '../ast/usage-types.js';
import { isGetterWithSideEffects } from '../export-list/result/export-list.js';
import type { Importer } from '../imports/importer.js';
import { defaultRuleOf, emptyUsage, type ImportUsage, usageOf, usageOfName } from '../plan/import-usage.js';
import {
  changesDefault,
  type ModuleInfo,
  mayNeedFacade,
  needsExportList,
  type Plan,
  planFacade,
  unwrappingMode,
  usageForUnwrapping,
} from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import type { Options } from '../platform/options.js';
import type { NamespaceNeeds } from '../runtime/reader.js';
import type { ReadMode } from '../runtime/values/read-export.js';
import { NEVER_LISTED } from '../text/names.js';
import type { NamespaceMembers } from './namespace-function.js';

/** Says what changes for one import statement or `import()` call. */
export interface ImportEdit {
  /** These named imports, or names behind `export *`, are read off the module by the importer. */
  plan: Plan;
  module?: ModuleInfo;
  /** Whether the importer may get something else than Node's namespace of that module, such as a mock. */
  mayBeReplaced: boolean;
  /** This is set if the namespace needs more keys, which are found at run time. */
  namespace?: NamespaceNeeds;
  /** Whether the statement becomes an `await import()`, because the host fails on the statement and not on the call. */
  isAwaited?: boolean;
  /** This is set if Node needs another specifier than the written one. */
  completed?: string;
}

export interface ImportEdits {
  edits: Map<ModuleRequest, ImportEdit>;
  /** The key is a specifier. All its imports share one namespace. */
  namespaceMembers: Map<string | undefined, NamespaceMembers>;
}

/** An adapter describes its host by this. What it resolves decides whether an import is edited, never what is loaded. */
export interface RewritingHost {
  /** Whether the importer lies in node_modules. */
  isInstalled: boolean;
  /** Whether a namespace that may be asked for the "module.exports" key gets it, if the host gives it none. */
  addsModuleExports: boolean;
  /** Whether the host gives a namespace every enumerable key. */
  listsKeys: boolean;
  /** Whether the source may be a bundle, in which each import belongs to another module. */
  isBundle: boolean;
  /** Whether `import()` calls are edited too, and not only statements. */
  editsCalls: boolean;
  /** Returns undefined unless the specifier leads to CommonJS. */
  moduleFor(specifier: string): ModuleInfo | undefined;
  /** Returns the names that the host gets through `export *` of these specifiers. */
  starNames(specifiers: string[]): Set<string>;
  /** These give `mayBeReplaced`, `isAwaited` and `completed` in `ImportEdit`. */
  mayBeReplaced?(module: ModuleInfo): boolean;
  failsStatically?(specifier: string): boolean;
  completed?(specifier: string): string | undefined;
}

/** Removes from the plan for an `export *` the names that the importer's other `export *` statements provide. */
export function dropConflictingNames(plan: Plan, star: ModuleRequest, importer: Importer, host: RewritingHost): void {
  const others = importer.starSpecifiers.filter((specifier) => specifier !== star.specifier);
  for (const name of host.starNames(others)) plan.delete(name);
}

type NamespaceHost = Pick<RewritingHost, 'listsKeys' | 'addsModuleExports'>;

function needsOf(usage: ImportUsage, defaultMode: ReadMode | undefined, host: NamespaceHost): NamespaceNeeds {
  const accessed = [...usage.accessed.keys()].map((name): NamespaceNeeds['accessed'][number] => {
    const call = callStyleOf(usageOfName(usage, name));
    return call ? [name, call] : [name];
  });
  const isAskedFor = usage.accessed.has('module.exports') || usage.tested.has('module.exports');
  const unasked = usage.exposesIdentity ? 'hidden' : undefined;
  const key = isAskedFor ? 'listed' : unasked;
  return { accessed, getters: usage.getters, defaultMode, moduleExportsKey: host.addsModuleExports ? key : undefined };
}

/** Returns undefined if the host's own namespace will do. */
export function namespaceNeeds(
  usage: ImportUsage,
  module: Pick<ModuleInfo, 'path' | 'isDetected' | 'mayWrapDefault'>,
  host: NamespaceHost,
  options: Options,
): NamespaceNeeds | undefined {
  const isInterop = changesDefault({ ...usage, named: new Map() }, module.path, options);
  const defaultUsage = !isInterop && usage.accessed.has('default') ? usageForUnwrapping(usage, module) : undefined;
  const defaultMode = isInterop ? 'interop' : defaultUsage && unwrappingMode(defaultUsage);
  const needsKeys = usage.needsKeys && !host.listsKeys;
  const lacksNames = needsExportList({ ...usage, needsKeys }, module.isDetected);
  return defaultMode || lacksNames ? needsOf(usage, defaultMode, host) : undefined;
}

/** Leaves out what an importer does with the namespace, which is completed at run time. */
const namedPart = ({ named, usageOfNamed, defaultUsage }: ImportUsage): ImportUsage => ({
  ...emptyUsage(),
  named,
  usageOfNamed,
  defaultUsage: named.has('default') ? defaultUsage : undefined,
});

/** Plans the edits of one importer. */
class EditPlanner {
  /** This has, for each specifier, what its imports do with the members of its namespace. */
  private readonly members = new Map<string | undefined, Map<string, NameUsage>>();
  private readonly importer: Importer;
  private readonly host: RewritingHost;
  private readonly options: Options;

  constructor(importer: Importer, host: RewritingHost, options: Options) {
    this.importer = importer;
    this.host = host;
    this.options = options;
  }

  editFor(request: ModuleRequest, specifier: string): ImportEdit {
    const { host } = this;
    const forDefault = host.isBundle ? [request] : undefined;
    const settings = { isInstalled: host.isInstalled, defaultRule: defaultRuleOf(this.options), forDefault };
    const edit: ImportEdit = { plan: new Map(), mayBeReplaced: false };
    edit.isAwaited = host.failsStatically?.(specifier);
    edit.completed = request.isDynamic ? undefined : host.completed?.(specifier);
    const module = host.moduleFor(edit.completed ?? specifier);
    // The importer is parsed only for an import of CommonJS.
    if (!module) return edit;
    const usage = usageOf(this.importer, [request], settings);
    if (usage.star) edit.plan = this.planStar(request, module, !!edit.isAwaited);
    else if (mayNeedFacade(usage, module.path, this.options)) {
      edit.plan = planFacade(namedPart(usage), module, this.options);
      if (takesNamespace(request)) edit.namespace = namespaceNeeds(usage, module, host, this.options);
    }
    if (edit.isAwaited && takesNamespace(request)) edit.namespace ??= needsOf(usage, undefined, host);
    if (edit.namespace && host.isBundle) this.noteMembers(specifier, usage, module);
    edit.module = module;
    edit.mayBeReplaced = changesAnything(edit) && !!host.mayBeReplaced?.(module);
    return edit;
  }

  private noteMembers(specifier: string, usage: ImportUsage, module: ModuleInfo): void {
    const members = this.members.get(specifier) ?? new Map<string, NameUsage>();
    const hidden = usage.needsKeys
      ? module.exportList().names.filter((each) => each.isNonEnumerable && !each.isHiddenGetter)
      : [];
    const names = [...usage.accessed.keys(), ...usage.tested, ...hidden.map(({ name }) => name)];
    for (const name of names.filter((each) => !NEVER_LISTED.has(each) && !module.isDetected(each)))
      members.set(name, mergeNameUsages([members.get(name) ?? UNUSED, usageOfName(usage, name)]));
    this.members.set(specifier, members);
  }

  namespaceMembers(): ImportEdits['namespaceMembers'] {
    const stylesOf = (members: Map<string, NameUsage>): NamespaceMembers =>
      new Map([...members].map(([name, usage]) => [name, callStyleOf(usage)]));
    return new Map([...this.members].map(([specifier, members]) => [specifier, stylesOf(members)]));
  }

  /** These hosts cannot add to a barrel later, so its `export *` passes on every name that is safe to read. */
  private planStar(request: ModuleRequest, module: ModuleInfo, isAwaited: boolean): Plan {
    const everyName: ImportUsage = { ...emptyUsage(), star: true, needsKeys: true, getters: 'run' };
    // The host passes on no name of a module that we load by `import()`.
    const plan = planFacade(everyName, isAwaited ? { ...module, isDetected: () => false } : module, this.options);
    const getters = module
      .exportList(true)
      .names.filter((each) => isGetterWithSideEffects(each) || each.isHiddenGetter);
    for (const name of ['default', ...this.importer.exportNames, ...getters.map((each) => each.name)])
      plan.delete(name);
    dropConflictingNames(plan, request, this.importer, this.host);
    return plan;
  }
}

const changesAnything = ({ plan, namespace, isAwaited, completed }: ImportEdit): boolean =>
  plan.size > 0 || !!isAwaited || (namespace ?? completed) !== undefined;

export function planImportEdits(importer: Importer, host: RewritingHost, options: Options): ImportEdits {
  const planner = new EditPlanner(importer, host, options);
  const edits = new Map<ModuleRequest, ImportEdit>();
  const namesFromStars = new Set<string>();
  for (const request of importer.requests) {
    // An import with attributes is not one of CommonJS, and `import defer` must not have its module read.
    if (request.hasAttributes || request.isDeferred) continue;
    if (request.specifier === undefined || (request.isDynamic && !host.editsCalls)) continue;
    try {
      const edit = planner.editFor(request, request.specifier);
      // If two modules behind `export *` have a name, the first gives it.
      for (const name of request.isStar ? edit.plan.keys() : []) {
        if (namesFromStars.has(name)) edit.plan.delete(name);
        namesFromStars.add(name);
      }
      if (changesAnything(edit)) edits.set(request, edit);
    } catch (error) {
      debug?.(`${JSON.stringify(request.specifier)}: left to the host after ${error}`);
    }
  }
  return { edits, namespaceMembers: planner.namespaceMembers() };
}
