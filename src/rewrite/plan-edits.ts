// Decides which imports of a text need more than its host links, for the hosts where the importer itself is edited.

import { isWorkingGetter } from '../export-list/result/export-list.js';
import { Importer } from '../importers/importer.js';
import type { Request } from '../importers/statements/requests.js';
import { takesNamespace } from '../importers/statements/requests.js';
import { readVariables } from '../importers/usage/namespace-usage.js';
import { type Demand, demandOf, noDemand } from '../plan/import-usage.js';
import { changesDefault, mayNeedFacade, needsList, type Offer, type Plan, planFacade } from '../plan/plan.js';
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
export interface EditingHost {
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
  offersFor(specifier: string): Offer[];
  /** The names that the host gets through `export *` of these specifiers. */
  starNames(specifiers: string[]): Set<string>;
  requiredAs?(specifier: string): string | undefined;
  completed?(specifier: string): string | undefined;
}

const needsOf = (
  { spelled, readsValues }: Demand,
  isInterop: boolean,
  { addsModuleExports }: EditingHost,
): NamespaceNeeds => ({
  spelled: [...spelled],
  readsValues,
  isInterop,
  addsModuleExports,
});

/** Such a host cannot add to a barrel later, so its `export *` passes on every name that is safe to read. */
function starPlan(request: Request, importer: Importer, offer: Offer, host: EditingHost, options: Options): Plan {
  const plan = planFacade({ ...noDemand(), star: true, needsKeys: true, readsValues: true }, offer, options);
  const others = importer.starSpecifiers.filter((specifier) => specifier !== request.specifier);
  const working = offer.listing(true).names.filter((entry) => isWorkingGetter(entry) || entry.isHidden);
  const leftOut = ['default', ...importer.exportNames, ...host.starNames(others), ...working.map(({ name }) => name)];
  for (const name of leftOut) plan.delete(name);
  return plan;
}

function editFor(request: Request, importer: Importer, host: EditingHost, options: Options): ImportEdit {
  const demand = demandOf(importer, [request], host.isInstalled);
  const edit: ImportEdit = { plan: new Map(), unread: [] };
  if (request.specifier === undefined) {
    if (host.followsComputed && needsList(demand, () => false)) edit.namespace = needsOf(demand, false, host);
    return edit;
  }
  edit.requiredAs = host.requiredAs?.(request.specifier);
  edit.completed = request.isDynamic ? undefined : host.completed?.(request.specifier);
  const offers = host
    .offersFor(edit.completed ?? request.specifier)
    .filter(({ path }) => demand.star || mayNeedFacade(demand, path, options));
  if (demand.star && offers.length > 0) {
    // What `require` loads has no names that the host passes on.
    const offer = edit.requiredAs === undefined ? offers[0] : { ...offers[0], links: () => false };
    edit.plan = starPlan(request, importer, offer, host, options);
  }
  for (const offer of offers) {
    for (const entry of planFacade(
      { ...noDemand(), named: demand.named, defaultUse: demand.defaultUse },
      offer,
      options,
    ))
      edit.plan.set(...entry);
    if (!takesNamespace(request)) continue;
    const isInterop = changesDefault({ ...demand, named: new Map() }, offer.path, options);
    const lacks = needsList({ ...demand, needsKeys: demand.needsKeys && !host.listsKeys }, offer.links);
    if (isInterop || lacks) edit.namespace = needsOf(demand, isInterop, host);
  }
  if (edit.requiredAs !== undefined && takesNamespace(request)) edit.namespace ??= needsOf(demand, false, host);
  return edit;
}

function dropUnread(text: string, requests: Request[], edits: Map<Request, ImportEdit>): void {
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
  requests: Request[];
  edits: Map<Request, ImportEdit>;
}

export function planImportEdits(
  text: string,
  host: EditingHost,
  options: Options,
  importer = importerFor(text, options),
): ImportEdits {
  const edits = new Map<Request, ImportEdit>();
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
