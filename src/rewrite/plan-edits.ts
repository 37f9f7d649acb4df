// Decides which imports of a source need more than its host links, for the hosts where we rewrite the importer.

import { type ModuleRequest, takesNamespace } from '../ast/requests.js';
import { type CallStyle, callStyleOf } from '../ast/usage-types.js';
import { isGetterWithSideEffects } from '../export-list/result/export-list.js';
import { Importer } from '../importers/importer.js';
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
import type { NamespaceNeeds } from '../runtime/embedded/reader.js';
import type { ReadMode } from '../runtime/values/read-export.js';
import { requestsOfReader } from './earlier-output.js';

/** Says what changes for one import statement or `import()` call. */
export interface ImportEdit {
  /** These named imports, or names behind `export *`, become variables of the importer. */
  plan: Plan;
  /** This has the style of each of them that the importer calls. */
  calls: Map<string, CallStyle | undefined>;
  /** This is set if the namespace needs more keys, which are found at run time. */
  namespace?: NamespaceNeeds;
  /** Whether the statement becomes an `await import()`, because the host fails on the statement and not on the call. */
  isAwaited?: boolean;
  /** This is set if Node needs another specifier than the written one. */
  completed?: string;
}

export interface ImportEdits {
  requests: ModuleRequest[];
  edits: Map<ModuleRequest, ImportEdit>;
}

/** An adapter describes its host by this. What it resolves decides whether an import is edited, never what is loaded. */
export interface RewritingHost {
  /** Whether the importer lies in node_modules. */
  isInstalled: boolean;
  /** Whether a namespace that may be asked for the "module.exports" key gets it, if the host gives it none. */
  addsModuleExports: boolean;
  /** Whether a named import that nothing reads may be missing, as a bundler would drop it. */
  excusesUnread: boolean;
  /** Whether the host gives a namespace every enumerable key. */
  listsKeys: boolean;
  /** Whether the source may be a bundle, in which each import belongs to another module. */
  isBundle: boolean;
  /** Whether `import()` calls are edited too, and not only statements. */
  editsCalls: boolean;
  /** Returns the CommonJS modules that a specifier may lead to. */
  modulesFor(specifier: string): ModuleInfo[];
  /** Returns the names that the host gets through `export *` of these specifiers. */
  starNames(specifiers: string[]): Set<string>;
  /** These two give `isAwaited` and `completed` in `ImportEdit`. */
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
    const edit: ImportEdit = { plan: new Map(), calls: new Map() };
    edit.isAwaited = host.failsStatically?.(specifier);
    edit.completed = request.isDynamic ? undefined : host.completed?.(specifier);
    const candidates = host.modulesFor(edit.completed ?? specifier);
    // The importer is parsed only for an import of CommonJS.
    if (candidates.length === 0 && !edit.isAwaited) return edit;
    const usage = usageOf(this.importer, [request], settings);
    const modules = candidates.filter(({ path }) => usage.star || mayNeedFacade(usage, path, this.options));
    if (usage.star && modules.length > 0) edit.plan = this.planStar(request, modules[0], !!edit.isAwaited);
    for (const module of modules) {
      for (const [name, mode] of planFacade(namedPart(usage), module, this.options)) edit.plan.set(name, mode);
      if (takesNamespace(request)) edit.namespace = namespaceNeeds(usage, module, host, this.options) ?? edit.namespace;
    }
    if (edit.isAwaited && takesNamespace(request)) edit.namespace ??= needsOf(usage, undefined, host);
    for (const name of edit.plan.keys())
      if (name !== 'default') edit.calls.set(name, callStyleOf(usageOfName(namedPart(usage), name)));
    return edit;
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

/** Whether `a(`, `a.`, `a)`, `a,` or `a;` follows an import. That spares us the parsing of a bundle. */
function isPlainlyUsed(variable: string, source: string, from: number): boolean {
  for (let at = source.indexOf(variable, from); at >= 0; at = source.indexOf(variable, at + 1))
    if (/[^\w$.]/.test(source[at - 1]) && /[(.),;]/.test(source[at + variable.length] ?? '')) return true;
  return false;
}

/**
 * Lets a named import be missing if the source never reads it, as with a type that was imported without `type`. The
 * variable still gets its value, so a mistake can cost only the error for a misspelt name.
 */
function excuseUnread(source: string, importer: Importer, { edits }: ImportEdits): void {
  const imports = [...edits].filter(([{ isExport }]) => !isExport);
  const aliases = imports.flatMap(([{ names, end }, { plan }]) =>
    names
      .filter(({ name, alias }) => plan.get(name) === 'required' && !isPlainlyUsed(alias, source, end))
      .map(({ alias }) => alias),
  );
  if (aliases.length === 0) return;
  const read = new Set(importer.uses.variablesThatAreRead(aliases));
  for (const [{ names }, edit] of imports) {
    const isRead = (name: string): boolean =>
      names.some((each) => each.name === name && (read.has(each.alias) || !aliases.includes(each.alias)));
    for (const [name, mode] of edit.plan) if (mode === 'required' && !isRead(name)) edit.plan.set(name, 'accessed');
  }
}

/** A namespace seems to be passed on where we have generated that import for an earlier build. */
function leaveEarlierOutput(source: string, importer: Importer, { edits }: ImportEdits): void {
  const withNamespace = [...edits.keys()].filter((request) => edits.get(request)?.namespace);
  for (const request of requestsOfReader(source, importer, withNamespace)) {
    const edit = { ...(edits.get(request) as ImportEdit), namespace: undefined };
    if (changesAnything(edit)) edits.set(request, edit);
    else edits.delete(request);
  }
}

const changesAnything = ({ plan, namespace, isAwaited, completed }: ImportEdit): boolean =>
  plan.size > 0 || !!isAwaited || (namespace ?? completed) !== undefined;

export function planImportEdits(
  source: string,
  host: RewritingHost,
  options: Options,
  importer = new Importer(source),
): ImportEdits {
  const planner = new EditPlanner(importer, host, options);
  const planned: ImportEdits = { requests: importer.requests, edits: new Map() };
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
      if (changesAnything(edit)) planned.edits.set(request, edit);
    } catch (error) {
      debug?.(`${JSON.stringify(request.specifier)}: left to the host after ${error}`);
    }
  }
  leaveEarlierOutput(source, importer, planned);
  if (host.excusesUnread) excuseUnread(source, importer, planned);
  return planned;
}
