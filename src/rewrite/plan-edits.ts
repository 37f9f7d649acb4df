// Decides which imports of a text need more than its host links, for the hosts where the importer itself is edited.

import { isGetterWithSideEffects } from '../export-list/result/export-list.js';
import { Importer } from '../importers/importer.js';
import type { ModuleRequest } from '../importers/statements/requests.js';
import { takesNamespace } from '../importers/statements/requests.js';
import { readVariables } from '../importers/usage/namespace-usage.js';
import { emptyUsage, type ImportUsage, usageOf } from '../plan/import-usage.js';
import { changesDefault, type ModuleInfo, mayNeedFacade, needsList, type Plan, planFacade } from '../plan/plan.js';
import { debug } from '../platform/diagnostics/log.js';
import type { Options } from '../platform/options.js';
import type { NamespaceNeeds } from '../runtime/embedded/reader.js';

export interface ImportEdit {
  /** The names in braces, or behind `export *`, that become variables of the importer. */
  plan: Plan;
  /** Names in braces that the host lacks and that nothing reads. */
  unread: string[];
  /** Where the namespace needs more keys, which are found at run time. */
  namespace?: NamespaceNeeds;
  /** The host's `import` of the module throws, so `require` has to load it by this specifier, unless it is mocked. */
  requiredAs?: string;
  /** The specifier that Node needs in place of the one that is written. */
  completed?: string;
}

/** What our own resolving finds. It decides whether an import is edited, and never what is loaded. */
export interface RewritingHost {
  isInstalled: boolean;
  /** Whether a namespace gets the "module.exports" key where the host has none. */
  addsModuleExports: boolean;
  /** Whether a name in braces that nothing reads may be missing, as a bundler would drop it. */
  dropsUnread: boolean;
  /** Whether the host gives a namespace every enumerable key. */
  listsKeys: boolean;
  /** Whether a computed `import()` is edited, which takes a way to tell CommonJS at run time. */
  followsComputed: boolean;
  /** The CommonJS modules that a specifier may lead to. */
  modulesFor(specifier: string): ModuleInfo[];
  /** The names that the host gets through `export *` of these specifiers. */
  starNames(specifiers: string[]): Set<string>;
  requiredAs?(specifier: string): string | undefined;
  completed?(specifier: string): string | undefined;
}

const needsOf = (
  { accessed, readsValues }: ImportUsage,
  isInterop: boolean,
  { addsModuleExports }: RewritingHost,
): NamespaceNeeds => ({
  accessed: [...accessed],
  readsValues,
  isInterop,
  addsModuleExports,
});

/** Such a host cannot add to a barrel later, so its `export *` passes on every name that is safe to read. */
function starPlan(
  request: ModuleRequest,
  importer: Importer,
  offer: ModuleInfo,
  host: RewritingHost,
  options: Options,
): Plan {
  const plan = planFacade({ ...emptyUsage(), star: true, needsKeys: true, readsValues: true }, offer, options);
  const others = importer.starSpecifiers.filter((specifier) => specifier !== request.specifier);
  const working = offer
    .exportList(true)
    .names.filter((entry) => isGetterWithSideEffects(entry) || entry.isHiddenGetter);
  const leftOut = ['default', ...importer.exportNames, ...host.starNames(others), ...working.map(({ name }) => name)];
  for (const name of leftOut) plan.delete(name);
  return plan;
}

function editFor(request: ModuleRequest, importer: Importer, host: RewritingHost, options: Options): ImportEdit {
  const usage = usageOf(importer, [request], host.isInstalled);
  const edit: ImportEdit = { plan: new Map(), unread: [] };
  if (request.specifier === undefined) {
    if (host.followsComputed && needsList(usage, () => false)) edit.namespace = needsOf(usage, false, host);
    return edit;
  }
  edit.requiredAs = host.requiredAs?.(request.specifier);
  edit.completed = request.isDynamic ? undefined : host.completed?.(request.specifier);
  const offers = host
    .modulesFor(edit.completed ?? request.specifier)
    .filter(({ path }) => usage.star || mayNeedFacade(usage, path, options));
  if (usage.star && offers.length > 0) {
    // What `require` loads has no names that the host passes on.
    const offer = edit.requiredAs === undefined ? offers[0] : { ...offers[0], links: () => false };
    edit.plan = starPlan(request, importer, offer, host, options);
  }
  for (const offer of offers) {
    for (const entry of planFacade(
      { ...emptyUsage(), named: usage.named, defaultUsage: usage.defaultUsage },
      offer,
      options,
    ))
      edit.plan.set(...entry);
    if (!takesNamespace(request)) continue;
    const isInterop = changesDefault({ ...usage, named: new Map() }, offer.path, options);
    const lacks = needsList({ ...usage, needsKeys: usage.needsKeys && !host.listsKeys }, offer.isDetected);
    if (isInterop || lacks) edit.namespace = needsOf(usage, isInterop, host);
  }
  if (edit.requiredAs !== undefined && takesNamespace(request)) edit.namespace ??= needsOf(usage, false, host);
  return edit;
}

function dropUnread(text: string, requests: ModuleRequest[], edits: Map<ModuleRequest, ImportEdit>): void {
  const imports = [...edits].filter(([{ isExport }]) => !isExport);
  const aliases = imports.flatMap(([{ names }]) => names.map(({ alias }) => alias));
  if (aliases.length === 0) return;
  let read: Set<string>;
  try {
    read = new Set(readVariables(text, requests, aliases));
  } catch {
    // In a text that cannot be lexed, any name may be read.
    return;
  }
  for (const [{ names }, edit] of imports) {
    edit.unread = [...edit.plan.keys()].filter(
      (name) => !names.some((each) => each.name === name && read.has(each.alias)),
    );
    for (const name of edit.unread) edit.plan.delete(name);
  }
}

export const importerFor = (text: string, options: Options): Importer =>
  new Importer(text, 'javascript', options.interop === 'auto');

export interface ImportEdits {
  requests: ModuleRequest[];
  edits: Map<ModuleRequest, ImportEdit>;
}

export function planImportEdits(
  text: string,
  host: RewritingHost,
  options: Options,
  importer = importerFor(text, options),
): ImportEdits {
  const edits = new Map<ModuleRequest, ImportEdit>();
  const starred = new Set<string>();
  for (const request of importer.requests) {
    // `import defer` and `import.defer()` must not have the module read.
    if (request.hasAttributes || request.isDeferred) continue;
    try {
      const edit = editFor(request, importer, host, options);
      // Of two modules behind `export *` that have a name, the first gives it.
      for (const name of request.isStar ? edit.plan.keys() : []) {
        if (starred.has(name)) edit.plan.delete(name);
        starred.add(name);
      }
      if (edit.plan.size > 0 || edit.namespace || (edit.requiredAs ?? edit.completed) !== undefined)
        edits.set(request, edit);
    } catch (error) {
      debug?.(`${JSON.stringify(request.specifier)}: left to the host after ${error}`);
    }
  }
  if (host.dropsUnread) dropUnread(text, importer.requests, edits);
  return { requests: importer.requests, edits };
}
