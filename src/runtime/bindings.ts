// Gives the names that facades add their values, once the CommonJS modules behind them have run.

import { fileURLToPath } from 'node:url';
import { saveBytecodeIfDue } from '../platform/cache/save-bytecode.js';
import { loadedCommonJSModule } from '../platform/node/private-api.js';
import { throwAtImport } from './errors/import-error.js';
import { type ImportSite, missingExportMessage } from './errors/missing-export.js';
import { type Namespace, namespaceOf, type ReadMode, readExport, strengthOf } from './values/read-export.js';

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
  names: [name: string, index: number][];
}

/** One variable of a bindings module. Several facades may ask for it, in different modes. */
interface Variable {
  set(value: unknown): void;
  hasValue: boolean;
  /** This is the strength of the strongest mode that has found the name. */
  strength: number;
}

type PendingName = [variable: Variable, name: string, request: BindingRequest];

/** This has Node's own namespace for each CommonJS module that has run, by its URL. */
const evaluated = new Map<string, Namespace>();
const variablesBySetter = new Map<Setter, Variable[]>();
/** This has the variables with just one provider, by its URL and then by their name. */
const variablesByProvider = new Map<string, Map<string, Variable>>();
/** In a cycle, an importer's facade can run before the modules behind a barrel have. Its names wait here. */
let waiting: PendingName[] = [];

/** Returns undefined if the module has yet to run. One that ran where the hooks do not reach is in `require.cache`. */
function evaluatedNamespace(url: string): Namespace | undefined {
  if (evaluated.has(url)) return evaluated.get(url);
  const module = loadedCommonJSModule(fileURLToPath(url));
  return module && namespaceOf(module.exports);
}

function variableAt(setter: Setter, index: number, name: string, { providers, mode }: BindingRequest): Variable {
  const variables = variablesBySetter.get(setter) ?? [];
  if (!variables[index]) {
    variables[index] = { set: (value) => setter(index, value), hasValue: false, strength: -1 };
    variablesBySetter.set(setter, variables);
    const byName = variablesByProvider.get(providers[0]) ?? new Map();
    if (providers.length === 1 && mode !== 'called')
      variablesByProvider.set(providers[0], byName.set(name, variables[index]));
  }
  return variables[index];
}

/** Returns whether the module has the name. A value is read once, but a stronger mode may run a getter later. */
function assign(variable: Variable, namespace: Namespace, name: string, mode: ReadMode): boolean {
  const strength = strengthOf(mode);
  if (variable.hasValue || strength <= variable.strength) return true;
  const found = readExport(namespace, name, mode);
  if (!found) return false;
  variable.strength = strength;
  variable.hasValue = 'value' in found;
  variable.set(found.value);
  return true;
}

/** Assigns a name from the first provider that has it. Until all have run, it waits; after that, it may be an error. */
function bindOrWait(pending: PendingName): void {
  const [variable, name, { mode, providers, importSite }] = pending;
  const searched: Namespace[] = [];
  for (const url of providers) {
    const namespace = evaluatedNamespace(url);
    if (namespace && assign(variable, namespace, name, mode)) return;
    if (namespace) searched.push(namespace);
  }
  if (searched.length < providers.length) waiting.push(pending);
  else if (mode === 'required' && importSite)
    throwAtImport(missingExportMessage(name, searched, importSite), name, importSite);
}

/** A facade calls this to have its added names assigned. */
export function bind(setters: Setter[], requests: BindingRequest[]): void {
  for (const request of requests) {
    for (const [name, index] of request.names)
      bindOrWait([variableAt(setters[request.setter], index, name, request), name, request]);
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

/** Reads a name in a stronger mode, for an `import()` that shares a namespace in which the name was merely listed. */
export function rebind(url: string, namespace: Namespace, name: string, mode: ReadMode): void {
  const variable = variablesByProvider.get(url)?.get(name);
  if (variable) assign(variable, namespace, name, mode);
}
