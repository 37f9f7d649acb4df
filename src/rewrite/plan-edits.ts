// Decides which imports of a source need more than its host links, for the hosts where we rewrite the importer.

import { type ModuleRequest, takesNamespace } from '../ast/requests.js';
import { isGetterWithSideEffects } from '../export-list/result/export-list.js';
import { Importer } from '../importers/importer.js';
import { variablesThatAreRead } from '../importers/usage/namespace-usage.js';
import { emptyUsage, type ImportUsage, usageOf } from '../plan/import-usage.js';
import {
  changesDefault,
  type ModuleInfo,
  mayNeedFacade,
  needsExportList,
  type Plan,
  planFacade,
} from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import type { Options } from '../platform/options.js';
import type { NamespaceNeeds } from '../runtime/embedded/reader.js';
import { requestsOfReader } from './earlier-output.js';

/** Says what changes for one import statement or `import()` call. */
export interface ImportEdit {
  /** These named imports, or names behind `export *`, become variables of the importer. */
  plan: Plan;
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
  /** Whether a namespace gets the "module.exports" key if the host gives it none. */
  addsModuleExports: boolean;
  /** Whether a named import that nothing reads may be missing, as a bundler would drop it. */
  excusesUnread: boolean;
  /** Whether the host gives a namespace every enumerable key. */
  listsKeys: boolean;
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

export const importerFor = (source: string, options: Options, known?: ModuleRequest[]): Importer =>
  new Importer(source, 'javascript', options.interop === 'auto', known);

/** Removes from the plan for an `export *` the names that the importer's other `export *` statements provide. */
export function dropConflictingNames(plan: Plan, star: ModuleRequest, importer: Importer, host: RewritingHost): void {
  const others = importer.starSpecifiers.filter((specifier) => specifier !== star.specifier);
  for (const name of host.starNames(others)) plan.delete(name);
}

type NamespaceHost = Pick<RewritingHost, 'listsKeys' | 'addsModuleExports'>;

function needsOf(
  { accessed, called, readsValues }: ImportUsage,
  isInterop: boolean,
  host: NamespaceHost,
): NamespaceNeeds {
  return {
    accessed: [...accessed],
    called: [...called],
    readsValues,
    isInterop,
    addsModuleExports: host.addsModuleExports,
  };
}

/** Returns undefined if the host's own namespace will do. */
export function namespaceNeeds(
  usage: ImportUsage,
  module: Pick<ModuleInfo, 'path' | 'isDetected'>,
  host: NamespaceHost,
  options: Options,
): NamespaceNeeds | undefined {
  const isInterop = changesDefault({ ...usage, named: new Map() }, module.path, options);
  const needsKeys = usage.needsKeys && !host.listsKeys;
  const lacksNames = needsExportList({ ...usage, needsKeys }, module.isDetected);
  return isInterop || lacksNames ? needsOf(usage, isInterop, host) : undefined;
}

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
    const usage = usageOf(this.importer, [request], host.isInstalled);
    const edit: ImportEdit = { plan: new Map() };
    edit.isAwaited = host.failsStatically?.(specifier);
    edit.completed = request.isDynamic ? undefined : host.completed?.(specifier);
    const modules = host
      .modulesFor(edit.completed ?? specifier)
      .filter(({ path }) => usage.star || mayNeedFacade(usage, path, this.options));
    if (usage.star && modules.length > 0) edit.plan = this.planStar(request, modules[0], !!edit.isAwaited);
    for (const module of modules) {
      for (const [name, mode] of this.planNamedImports(usage, module)) edit.plan.set(name, mode);
      if (takesNamespace(request)) edit.namespace = namespaceNeeds(usage, module, host, this.options) ?? edit.namespace;
    }
    if (edit.isAwaited && takesNamespace(request)) edit.namespace ??= needsOf(usage, false, host);
    return edit;
  }

  private planNamedImports({ named, defaultUsage }: ImportUsage, module: ModuleInfo): Plan {
    return planFacade({ ...emptyUsage(), named, defaultUsage }, module, this.options);
  }

  /** These hosts cannot add to a barrel later, so its `export *` passes on every name that is safe to read. */
  private planStar(request: ModuleRequest, module: ModuleInfo, isAwaited: boolean): Plan {
    const everyName = { ...emptyUsage(), star: true, needsKeys: true, readsValues: true };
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

/** Whether `a(`, `a.`, `a)`, `a,` or `a;` follows an import. That spares the token reader a walk through a whole bundle. */
function isPlainlyUsed(variable: string, source: string, from: number): boolean {
  for (let at = source.indexOf(variable, from); at >= 0; at = source.indexOf(variable, at + 1))
    if (/[^\w$.]/.test(source[at - 1]) && /[(.),;]/.test(source[at + variable.length] ?? '')) return true;
  return false;
}

/**
 * Lets a named import be missing if the source never reads it, as with a type that was imported without `type`. The
 * variable still gets its value, so a mistake of the token reader can cost only the error for a misspelt name.
 */
function excuseUnread(source: string, { requests, edits }: ImportEdits): void {
  const imports = [...edits].filter(([{ isExport }]) => !isExport);
  const aliases = imports.flatMap(([{ names, end }, { plan }]) =>
    names
      .filter(({ name, alias }) => plan.get(name) === 'required' && !isPlainlyUsed(alias, source, end))
      .map(({ alias }) => alias),
  );
  if (aliases.length === 0) return;
  let read: Set<string>;
  try {
    read = new Set(variablesThatAreRead(source, requests, aliases));
  } catch {
    // In a source that cannot be lexed, any name may be read.
    return;
  }
  for (const [{ names }, edit] of imports) {
    const isRead = (name: string): boolean =>
      names.some((each) => each.name === name && (read.has(each.alias) || !aliases.includes(each.alias)));
    for (const [name, mode] of edit.plan) if (mode === 'required' && !isRead(name)) edit.plan.set(name, 'accessed');
  }
}

/** A namespace seems to be passed on where we have generated that import for an earlier build. */
function leaveEarlierOutput(source: string, { edits }: ImportEdits): void {
  const withNamespace = [...edits.keys()].filter((request) => edits.get(request)?.namespace);
  for (const request of requestsOfReader(source, withNamespace)) {
    const edit = edits.get(request) as ImportEdit;
    edit.namespace = undefined;
    if (!changesAnything(edit)) edits.delete(request);
  }
}

const changesAnything = ({ plan, namespace, isAwaited, completed }: ImportEdit): boolean =>
  plan.size > 0 || !!isAwaited || (namespace ?? completed) !== undefined;

export function planImportEdits(
  source: string,
  host: RewritingHost,
  options: Options,
  importer = importerFor(source, options),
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
  leaveEarlierOutput(source, planned);
  if (host.excusesUnread) excuseUnread(source, planned);
  return planned;
}
