// Gives the names that facades add their values, once the CommonJS modules behind them have run.

import { fileURLToPath } from 'node:url';
import type { CallStyle } from '../ast/usage-types.js';
import { saveBytecodeIfDue } from '../platform/cache/save-bytecode.js';
import { debug } from '../platform/diagnostics/log.js';
import { loadedCommonJSModule } from '../platform/node/private-api.js';
import { assignCalledName, type MakeCaller } from './called-names.js';
import { throwAtImport } from './errors/import-error.js';
import { type ImportSite, missingExportMessage } from './errors/missing-export.js';
import {
  isUnwrapping,
  type Namespace,
  namespaceOf,
  type ReadMode,
  readExport,
  strengthOf,
} from './values/read-export.js';

/** The default export of a bindings module. It assigns that module's variable number `index`. */
type Setter = (index: number, value: unknown) => void;

/** A facade asks for some of its names to be bound. They are all read in one mode, from the same modules. */
export interface BindingRequest {
  /** This is the index of the setter for their variables, among those that the facade passes to `bind`. */
  setter: number;
  mode: ReadMode;
  /** These are the URLs of the CommonJS modules that may have the names. The first that has one gives its value. */
  providers: string[];
  importSite?: ImportSite;
  /** This is set if the importer calls the names. */
  call?: CallStyle;
  /** Each is a member of `module.exports`, with the index of its variable. */
  names: [name: string, index: number][];
}

/** One variable of a bindings module. Several facades may ask for it, in different modes. */
interface AddedVariable {
  set(value: unknown): void;
  hasValue: boolean;
  /** This is the strength of the strongest mode that has found the name. */
  strength: number;
  makeCaller: MakeCaller | undefined;
}

type PendingName = [variable: AddedVariable, name: string, request: BindingRequest];

/** This has Node's own namespace for each CommonJS module that has run, by its URL. */
const evaluated = new Map<string, Namespace>();
const variablesBySetter = new Map<Setter, AddedVariable[]>();
/** In a cycle, an importer's facade can run before the modules behind a barrel have. Its names wait here. */
let waiting: PendingName[] = [];

/** Each throws the error for an import that has a guard. */
const failures = new Map<string, () => never>();
const passedGuards = new Set<string>();

const keyOfSite = ({ importer, specifier }: ImportSite): string => JSON.stringify([importer, specifier]);

/** Returns undefined if the module has yet to run. One that ran where the hooks do not reach is in `require.cache`. */
function evaluatedNamespace(url: string): Namespace | undefined {
  if (evaluated.has(url)) return evaluated.get(url);
  const module = loadedCommonJSModule(fileURLToPath(url));
  return module && namespaceOf(module.exports);
}

function variableAt(setter: Setter, index: number, makeCaller: MakeCaller | undefined): AddedVariable {
  const variables = variablesBySetter.get(setter) ?? [];
  variables[index] ??= { set: (value) => setter(index, value), hasValue: false, strength: -1, makeCaller };
  variablesBySetter.set(setter, variables);
  return variables[index];
}

/** Returns whether the module has the name. A value is read once, but a stronger mode may run a getter later. */
function assign([variable, name, { mode, call }]: PendingName, url: string, namespace: Namespace): boolean {
  const strength = strengthOf(mode);
  if (variable.hasValue || strength <= variable.strength) return true;
  const found = readExport(namespace, name, mode);
  if (!found) return false;
  variable.strength = strength;
  variable.hasValue = 'value' in found;
  if (isUnwrapping(mode) && found.value !== namespace.default) debug?.(`${url}: the default is unwrapped`);
  // A name that this Node has detected after all stays Node's.
  if (!call || !variable.hasValue || name in namespace) variable.set(found.value);
  else assignCalledName(url, Object(namespace.default), { ...variable, name, style: call }, found.value);
  return true;
}

/** Assigns a name from the first provider that has it. Until all have run, it waits; after that, it may be an error. */
function bindOrWait(pending: PendingName): void {
  const [, name, { mode, providers, importSite }] = pending;
  const searched: Namespace[] = [];
  for (const url of providers) {
    const namespace = evaluatedNamespace(url);
    if (namespace && assign(pending, url, namespace)) return;
    if (namespace) searched.push(namespace);
  }
  if (searched.length < providers.length) waiting.push(pending);
  else if (mode === 'required' && importSite) {
    const fail = (): never => throwAtImport(missingExportMessage(name, searched, importSite), name, importSite);
    const key = keyOfSite(importSite);
    // In a cycle, the guard may have run already.
    if (!importSite.hasGuard || passedGuards.has(key)) fail();
    if (!failures.has(key)) failures.set(key, fail);
  }
}

/** The guard in front of a barrel calls this, once the barrel has run. */
export function throwIfMissing(site: ImportSite): void {
  failures.get(keyOfSite(site))?.();
  passedGuards.add(keyOfSite(site));
}

/** A facade calls this to have its added names assigned. `callers` has one for each name that is only called. */
export function bind(setters: Setter[], requests: BindingRequest[], callers: [string, MakeCaller][] = []): void {
  const callersByName = new Map(callers);
  for (const request of requests) {
    for (const [name, index] of request.names) {
      const makeCaller = request.call === 'only' ? callersByName.get(name) : undefined;
      bindOrWait([variableAt(setters[request.setter], index, makeCaller), name, request]);
    }
  }
  if (requests.length > 0) saveBytecodeIfDue();
}

/** A facade calls this to say that the CommonJS module at `url` has run. */
export function markEvaluated(url: string, namespace: Namespace): void {
  evaluated.set(url, namespace);
  const waited = waiting;
  waiting = [];
  for (const pending of waited) bindOrWait(pending);
}
