// The text of the loader's generated modules. They hold only imports, exports and data, each name and URL as a JSON
// string. What they do is in src/generated/.

import type { BindingRequest } from '../../runtime/bindings.js';
import type { GateSetup } from '../../runtime/gate.js';
import type { Addition } from './additions.js';

/** What a facade passes on. */
export interface Base {
  specifier: string;
  hasDefault: boolean;
  /** The names besides `default`, where not all are passed on. */
  onlyNames?: string[];
  /** The URL of the CommonJS module that has run by the time that the facade does. */
  provides?: string;
}

/** A variable of a bindings module, by that module's URL and its index there. */
export type Variable = [owner: string, index: number];

export type Added = [name: string, addition: Addition, variable: Variable];

const quote = JSON.stringify;

/** Only a module itself can assign its variables. The parentheses spare V8 a second pass over the function. */
export function bindingsText(count: number): string {
  const variables = Array.from({ length: count }, (_, index) => `v${index}`);
  const cases = variables.map((variable, index) => `case ${index}: ${variable} = value; break;`);
  return [
    `export var ${variables};`,
    `export default (function (index, value) { switch (index) { ${cases.join('')} } });`,
  ].join('\n');
}

/** Names that follow each other, and are read in the same way, share one wish. */
function wishesOf(added: Added[], owners: string[]): BindingRequest[] {
  const wishes: BindingRequest[] = [];
  for (const [name, { reading, sources, importSite }, [url, index]] of added) {
    const owner = owners.indexOf(url);
    const last = wishes.at(-1);
    const isAlike = last?.owner === owner && last.reading === reading && last.importSite === importSite;
    if (isAlike && `${last.sources}` === `${sources}`) last.names.push([name, index]);
    else wishes.push({ owner, reading, sources, importSite, names: [[name, index]] });
  }
  return wishes;
}

export function facadeText(runtimeURL: string, base: Base, added: Added[]): string {
  const from = quote(base.specifier);
  const isAdded = new Set(added.map(([name]) => name));
  const passedOn = base.onlyNames?.filter((name) => !isAdded.has(name)).map((name) => quote(name));
  const lines = [
    `import { provide, want } from ${quote(runtimeURL)};`,
    `export ${passedOn ? `{ ${passedOn} }` : '*'} from ${from};`,
  ];
  if (base.hasDefault && !isAdded.has('default')) lines.push(`export { default } from ${from};`);

  const exportsByOwner = new Map<string, string[]>();
  for (const [name, , [owner, index]] of added) {
    if (!exportsByOwner.has(owner)) exportsByOwner.set(owner, []);
    exportsByOwner.get(owner)?.push(`v${index} as ${quote(name)}`);
  }
  const owners = [...exportsByOwner.keys()];
  for (const [number, owner] of owners.entries())
    lines.push(
      `import set${number} from ${quote(owner)};`,
      `export { ${exportsByOwner.get(owner)} } from ${quote(owner)};`,
    );

  if (base.provides !== undefined)
    lines.push(`import * as host from ${from};`, `provide(${quote(base.provides)}, host);`);
  lines.push(`want([${owners.map((_, number) => `set${number}`)}], ${quote(wishesOf(added, owners))});`);
  return lines.join('\n');
}

/** A static import runs the module at the very moment when the `import()` would have. */
export function gateText(runtimeURL: string, specifier: string, importsStatically: boolean, setup: GateSetup): string {
  return [
    `import { gate } from ${quote(runtimeURL)};`,
    importsStatically ? `import * as host from ${quote(specifier)};` : `const host = import(${quote(specifier)});`,
    `export const then = gate(${quote(setup)}, host, (specifier) => import(specifier));`,
  ].join('\n');
}

/** A gate that only leads on to a facade. */
export const forwardingText = (url: string): string =>
  `export const then = (resolve, reject) => import(${quote(url)}).then(resolve, reject);`;
