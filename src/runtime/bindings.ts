// Gives the names that facades add their values, once the CommonJS modules behind them have run.

import { Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import { chunks } from '../platform/chunks/build.js';
import { throwAtImport } from './import-error.js';
import { type ImportSite, missingExportMessage } from './missing-export.js';
import { hostOf, type Namespace, type ReadMode, readExport, strengthOf } from './read-export.js';

/** The default export of a module that owns bindings. */
type Setter = (index: number, value: unknown) => void;

/** Names that a facade wants read in one way. */
export interface BindingRequest {
  /** Which of the facade's setters assigns their variables. */
  owner: number;
  reading: ReadMode;
  /** The URLs of the modules that may have them. */
  sources: string[];
  importSite?: ImportSite;
  names: [name: string, index: number][];
}

/** One name of a wish. */
type Wanted = [binding: Binding, name: string, wish: BindingRequest];

interface Binding {
  set(value: unknown): void;
  isRead: boolean;
  /** The strongest reading that found the name. */
  strength: number;
}

/** The host's namespace of each CommonJS module that has run. */
const hosts = new Map<string, Namespace>();
/** By their setter, and then their index. */
const bindings = new Map<Setter, Binding[]>();
/** By their one source, and then their name. */
const bindingsOfSource = new Map<string, Map<string, Binding>>();
/** In a cycle, an importer's facade runs before the modules behind a barrel. */
let waiting: Wanted[] = [];

/** A module that ran where the hooks do not reach is found in `require.cache`. */
function hostAt(url: string): Namespace | undefined {
  if (hosts.has(url)) return hosts.get(url);
  const cached = (Reflect.get(Module, '_cache') as NodeJS.Dict<Module>)[fileURLToPath(url)];
  return cached?.loaded ? hostOf(cached.exports) : undefined;
}

function bindingOf(set: Setter, index: number, name: string, sources: string[]): Binding {
  const owned = bindings.get(set) ?? [];
  if (!owned[index]) {
    owned[index] = { set: (value) => set(index, value), isRead: false, strength: -1 };
    bindings.set(set, owned);
    const byName = bindingsOfSource.get(sources[0]) ?? new Map();
    if (sources.length === 1) bindingsOfSource.set(sources[0], byName.set(name, owned[index]));
  }
  return owned[index];
}

/** Returns whether the module has the name. A value is read once; a stronger reading may run a getter later. */
function fill(binding: Binding, host: Namespace, name: string, reading: ReadMode): boolean {
  const strength = strengthOf(reading);
  if (binding.isRead || strength <= binding.strength) return true;
  const found = readExport(host, name, reading);
  if (!found) return false;
  binding.strength = strength;
  binding.isRead = 'value' in found;
  binding.set(found.value);
  return true;
}

/** Returns false where a module that may have the name has yet to run. */
function grant([binding, name, { reading, sources, importSite }]: Wanted): boolean {
  const searched: Namespace[] = [];
  for (const source of sources) {
    const host = hostAt(source);
    if (host && fill(binding, host, name, reading)) return true;
    if (host) searched.push(host);
  }
  if (searched.length < sources.length) return false;
  if (reading === 'required' && importSite)
    throwAtImport(missingExportMessage(name, searched, importSite), name, importSite);
  return true;
}

function grantOrWait(wanted: Wanted): void {
  if (!grant(wanted)) waiting.push(wanted);
}

export function want(setters: Setter[], wishes: BindingRequest[]): void {
  for (const wish of wishes) {
    for (const [name, index] of wish.names)
      grantOrWait([bindingOf(setters[wish.owner], index, name, wish.sources), name, wish]);
  }
  if (wishes.length > 0) chunks.onStep?.();
}

/** Says that the CommonJS module at `url` has run. */
export function provide(url: string, host: Namespace): void {
  hosts.set(url, host);
  const waited = waiting;
  waiting = [];
  for (const wanted of waited) grantOrWait(wanted);
}

/** Reads a name for an importer that shares a namespace in which it was only listed. */
export function readAgain(url: string, host: Namespace, name: string, reading: ReadMode): void {
  const binding = bindingsOfSource.get(url)?.get(name);
  if (binding) fill(binding, host, name, reading);
}
