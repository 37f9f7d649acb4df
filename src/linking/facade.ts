// The text of facades for hosts that have no hooks to serve any module of ours. Every name and path in it is a JSON string.

import type { Asker } from '../generated/missing-export.js';
import type { Plan } from './plan.js';

const quote = JSON.stringify;

/** src/generated/standalone.ts as one expression, put in by the build. */
declare const STANDALONE_READER: string;

/** Keeps generated modules out of coverage reports, and marks their frames in a stack trace. */
export const SOURCE_URL = '\n//# sourceURL=cjs-named:facade';

/** Statements that export each planned name, given `host`, the host's own namespace for the module. */
export function plannedExportsSource(plan: Plan, asker: Asker): string {
  const values = [...plan].map(
    ([name, reading], index) => `const v${index}=read(host,${quote(name)},${quote(reading)},asker);`,
  );
  const exported = [...plan.keys()].map((name, index) => `v${index} as ${quote(name)}`);
  return `const{read}=${STANDALONE_READER},asker=${quote(asker)};${values.join('')}export{${exported}};`;
}

/** A facade that needs no other generated module. */
export function standaloneFacadeSource(from: string, plan: Plan, asker: Asker): string {
  const passOnDefault = plan.has('default') ? '' : `export{default}from${quote(from)};`;
  return `import*as host from${quote(from)};export*from${quote(from)};${passOnDefault}${plannedExportsSource(plan, asker)}`;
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
