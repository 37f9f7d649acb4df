// The text of facades. Every name and path in it is a JSON string.

import type { Plan } from './plan.js';
import { readExport } from './read-export.js';

const quote = JSON.stringify;

/** Keeps generated modules out of coverage reports, and marks their frames in a stack trace. */
const SOURCE_URL = '\n//# sourceURL=cjs-named:facade';

const exportList = (names: string[]): string => names.map((name, index) => `v${index} as ${quote(name)}`).join(',');

export interface FacadeContext {
  /** The specifier as the importer wrote it, and the importer's path: both for the error of a missing name. */
  specifier: string;
  importer: string;
}

/** Node prints the line where an uncaught error was made or thrown, so those are short. */
const readerSource = ({ specifier, importer }: FacadeContext): string =>
  `const readExport=${readExport},read=(name,reading)=>readExport(host,host.default,name,reading,(hint)=>{` +
  `const error=missingExport(${quote(`The CommonJS module '${specifier}' does not provide an export named '`)}+name+${quote(`', which ${importer} imports. `)}+hint);\nthrow error;\n});` +
  '\nfunction missingExport(message) {\n  return Object.assign(new SyntaxError(message), { code: "ERR_CJS_NAMED_MISSING_EXPORT" });\n}\n';

const passOnSource = (from: string, plan?: Plan): string =>
  `export*from${quote(from)};${plan?.has('default') ? '' : `export{default}from${quote(from)};`}`;

/** A module that passes on all of another. */
export const bridgeSource = (specifier: string): string => passOnSource(specifier) + SOURCE_URL;

/**
 * A module that owns the bindings for some names. Its default export gives one its value, once, though a
 * demand may read what a mere listing left undefined. A binding has
 * to exist once for each module and name, or two barrels that re-export it would conflict.
 */
export function bindingsSource(names: string[]): string {
  const cases = names.map((_, index) => `case ${index}:v${index}=value;break;`).join('');
  return (
    `let ${names.map((_, index) => `v${index}`)};export{${names.map((_, index) => `v${index}`)}};` +
    'const settled=[];export default(index,read,name,reading)=>{if(settled[index]||settled[index]===false&&reading==="listed")return;const value=read(name,reading);' +
    `settled[index]=value!==undefined;switch(index){${cases}}}${SOURCE_URL}`
  );
}

/** Where a name's binding is: the URL of its owner, and its index there. */
export type Binding = [owner: string, index: number];

/** A facade over the module behind `bridge`, whose added names have their bindings elsewhere. */
export function facadeSource(
  bridge: string,
  plan: Plan,
  bindings: Map<string, Binding>,
  context: FacadeContext,
): string {
  const owners = new Map<string, { exported: string[]; fills: unknown[] }>();
  for (const [name, reading] of plan) {
    const [owner, index] = bindings.get(name) as Binding;
    const uses = owners.get(owner) ?? { exported: [], fills: [] };
    owners.set(owner, uses);
    uses.exported.push(`v${index} as ${quote(name)}`);
    uses.fills.push([index, name, reading]);
  }
  let source = `import*as host from${quote(bridge)};${passOnSource(bridge, plan)}${readerSource(context)}`;
  for (const [number, [owner, { exported, fills }]] of [...owners].entries()) {
    source +=
      `import fill${number} from${quote(owner)};export{${exported}}from${quote(owner)};` +
      `for(const[index,name,reading]of ${quote(fills)})fill${number}(index,read,name,reading);`;
  }
  return source + SOURCE_URL;
}

/** Statements that export each planned name, given `host`, the host's own namespace for the module. */
export function plannedExportsSource(plan: Plan, context: FacadeContext): string {
  const values = [...plan].map(([name, reading], index) => `const v${index}=read(${quote(name)},${quote(reading)});`);
  return `${readerSource(context)}${values.join('')}export{${exportList([...plan.keys()])}};`;
}

/** A facade that needs no other generated module, for hosts that have no hooks to serve any. */
export function standaloneFacadeSource(from: string, plan: Plan, context: FacadeContext): string {
  return `import*as host from${quote(from)};${passOnSource(from, plan)}${plannedExportsSource(plan, context)}`;
}

/** Stands in for the host's own namespace, where the host can only `require` the module. */
export const requiringHostSource = (path: string): string =>
  `import{createRequire}from"node:module";export default createRequire(${quote(path)})(${quote(path)});`;

/**
 * The body of a function that imports `specifier`, which is known only at run time, for a host that lists too
 * few names. A module that turns out to be in `require.cache` is wrapped in a facade with its run-time keys.
 */
export const runtimeKeysImportSource = (importer: string): string =>
  `return import(specifier).then(async(host)=>{
const require=(await import("node:module")).createRequire(${quote(importer)}),{fileURLToPath,pathToFileURL}=await import("node:url");let path;
try{path=require.resolve(/^file:/.test(specifier)?fileURLToPath(String(specifier)):specifier)}catch{return host}
if("module.exports"in host||path.endsWith(".json")||!require.cache[path]||require.cache[path].exports!==host.default)return host;
const quote=JSON.stringify,from=quote(pathToFileURL(path).href),names=Object.keys(Object(host.default)).filter((name)=>!(name in host)&&!/^(then|module.exports)$/.test(name)&&name.isWellFormed());
return import("data:text/javascript,"+encodeURIComponent("import whole from"+from+";export*from"+from+";export{whole as default,whole as'module.exports'};"+
names.map((name,at)=>"let v"+at+";try{v"+at+"=whole["+quote(name)+"]}catch{}export{v"+at+" as "+quote(name)+"};").join("")))})`.replaceAll(
    '\n',
    '',
  );

export const dataURL = (source: string): string =>
  `data:text/javascript;base64,${Buffer.from(source + SOURCE_URL).toString('base64')}`;
