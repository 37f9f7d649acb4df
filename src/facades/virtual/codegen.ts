// Writes the source of the loader's virtual modules. They hold imports, exports and data, with each name and URL
// as a JSON string. Their logic is in src/runtime/. docs/architecture.md shows an example.

import type { BindingRequest } from '../../runtime/bindings.js';
import type { ImportSite } from '../../runtime/errors/missing-export.js';
import type { GateSetup } from '../../runtime/gate.js';
import type { Addition } from './additions.js';

/** Says what a facade passes on from the real module. */
export interface FacadeBase {
  specifier: string;
  hasDefault: boolean;
  /** If this is set, only these names and `default` are passed on, and not all by `export *`. */
  onlyNames?: string[];
  /** If the real module is CommonJS, this is its URL. The facade tells the runtime that it has run. */
  commonJSURL?: string;
  /** If the facade's namespace is to be noted as one of CommonJS, this is the URL by which it imports itself. */
  ownURL?: string;
  /** This has the namespaces to export in place of the real module's, each as the URL of its module. */
  namespaces?: Map<string, string>;
}

/** Says where the value of an added name lives: in the variable `v<index>` of the bindings module at `url`. */
export interface VariableSlot {
  url: string;
  index: number;
}

export interface AddedName {
  name: string;
  addition: Addition;
  slot: VariableSlot;
}

const quote = JSON.stringify;

/** Only a module itself can assign its variables, so it exports a setter. The parentheses spare V8 a second parse. */
export function bindingsSource(count: number): string {
  const variables = Array.from({ length: count }, (_, index) => `v${index}`);
  const cases = variables.map((variable, index) => `case ${index}: ${variable} = value; break;`);
  return [
    `export var ${variables};`,
    `export default (function (index, value) { switch (index) { ${cases.join('')} } });`,
  ].join('\n');
}

/** Names that follow each other, and are read in the same way, share one request. */
function bindingRequests(added: AddedName[], bindingsURLs: string[]): BindingRequest[] {
  const requests: BindingRequest[] = [];
  for (const { name, addition, slot } of added) {
    const { mode, providers, importSite, call, member = name } = addition;
    const setter = bindingsURLs.indexOf(slot.url);
    const last = requests.at(-1);
    const isAlike =
      last?.setter === setter && last.mode === mode && last.importSite === importSite && last.call === call;
    if (isAlike && `${last.providers}` === `${providers}`) last.names.push([member, slot.index]);
    else requests.push({ setter, mode, providers, importSite, call, names: [[member, slot.index]] });
  }
  return requests;
}

/** Returns the statements that re-export the real module. An added name hides one that comes by `export *`. */
function passingOn(
  { specifier, hasDefault, onlyNames, namespaces = new Map() }: FacadeBase,
  added: AddedName[],
): string[] {
  const from = quote(specifier);
  const addedNames = new Set([...added.map(({ name }) => name), ...namespaces.keys()]);
  const list = onlyNames?.filter((name) => !addedNames.has(name)).map((name) => quote(name));
  const lines = [`export ${list ? `{ ${list} }` : '*'} from ${from};`];
  if (hasDefault && !addedNames.has('default')) lines.push(`export { default } from ${from};`);
  for (const [name, url] of namespaces) lines.push(`export * as ${quote(name)} from ${quote(url)};`);
  return lines;
}

/** Each name gets code of its own, as V8 inlines a call only where it has always seen the same key. */
function callersSource(assigned: AddedName[]): string {
  const members = assigned
    .filter(({ addition }) => addition.call === 'only')
    .map(({ name, addition }) => addition.member ?? name);
  const callers = members
    .map((member) => quote(member))
    .map((key) => `[${key}, (exported, after) => (...args) => after(exported[${key}](...args))]`);
  return callers.length > 0 ? `, [${callers}]` : '';
}

export function facadeSource(
  runtimeURL: string,
  base: FacadeBase,
  added: AddedName[],
  unexported: AddedName[],
): string {
  const lines = [`import { bind, markEvaluated } from ${quote(runtimeURL)};`, ...passingOn(base, added)];

  const assigned = [...added, ...unexported];
  const exportsByURL = new Map<string, string[]>(assigned.map(({ slot }) => [slot.url, []]));
  for (const { name, slot } of added) exportsByURL.get(slot.url)?.push(`v${slot.index} as ${quote(name)}`);
  const bindingsURLs = [...exportsByURL.keys()];
  for (const [number, url] of bindingsURLs.entries())
    lines.push(`import set${number} from ${quote(url)};`, `export { ${exportsByURL.get(url)} } from ${quote(url)};`);

  if (base.commonJSURL !== undefined)
    lines.push(`import * as real from ${quote(base.specifier)};`, `markEvaluated(${quote(base.commonJSURL)}, real);`);
  const setters = bindingsURLs.map((_, number) => `set${number}`);
  lines.push(`bind([${setters}], ${quote(bindingRequests(assigned, bindingsURLs))}${callersSource(assigned)});`);
  if (base.ownURL !== undefined) {
    lines.push(`import { noteCommonJSNamespace } from ${quote(runtimeURL)};`);
    lines.push(`import * as own from ${quote(base.ownURL)};`, 'noteCommonJSNamespace(own);');
  }
  return lines.join('\n');
}

export function guardSource(runtimeURL: string, base: FacadeBase, site: ImportSite): string {
  const lines = [`import { throwIfMissing } from ${quote(runtimeURL)};`, ...passingOn(base, [])];
  return [...lines, `throwIfMissing(${quote(site)});`].join('\n');
}

/** With `importsStatically`, the real module runs at the very moment at which the importer's `import()` would run it. */
export function gateSource(
  runtimeURL: string,
  specifier: string,
  importsStatically: boolean,
  setup: GateSetup,
): string {
  return [
    `import { gate } from ${quote(runtimeURL)};`,
    importsStatically ? `import * as real from ${quote(specifier)};` : `const real = import(${quote(specifier)});`,
    `export const then = gate(${quote(setup)}, real, (specifier) => import(specifier));`,
  ].join('\n');
}

/** Writes a gate that only leads on to the facade at `url`. */
export const forwardingGateSource = (url: string): string =>
  `export const then = (resolve, reject) => import(${quote(url)}).then(resolve, reject);`;

/** Writes a module that imports JSON with the attribute, so that other importers of the file get the same object. */
export function jsonFacadeSource(url: string, keys: string[]): string {
  return [
    `import data from ${quote(url)} with { type: "json" };`,
    'export default data;',
    ...keys.map((key, index) => `const v${index} = data[${quote(key)}]; export { v${index} as ${quote(key)} };`),
  ].join('\n');
}
