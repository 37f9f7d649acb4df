// The modules that the loader makes up, and their text. Every name and URL in it is a JSON string.
//
// facade    stands between an importer and the real module, passes all of that on, and adds names
// bindings  owns the variables of added names: with one for each name, two barrels that re-export it do not conflict
// gate      is what an import() leads to; see src/generated/gate.ts
// alias     is no module, but a specifier by which the others reach a real one

import { pathToFileURL } from 'node:url';
import type { GateSetup } from '../generated/gate.js';
import { isAuto } from '../generated/read-export.js';
import { builtPath } from '../platform/build.js';
import type { Addition, Additions } from './additions.js';
import type { Edge } from './module-graph.js';

export interface Generated {
  id: string;
  /** The runtime's URL, with the id as its query. So a tool that looks for a file finds an ES module. */
  url: string;
  /** The import that it stands in for. */
  edge: Edge;
  /** Its text depends on what the real module turns out to be, so that has to be loaded first. */
  needsLoad?: boolean;
  /** That load may be refused, and the text is then made without it. */
  expectsRefusal?: boolean;
  wasRefused?: boolean;
  /** An alias has none. */
  source?(): string;
  /** For a gate: the namespace for what it has reported, or nothing for the real module's own. */
  answer?(report: string): Generated | undefined;
}

/** What a facade passes on. */
export interface Base {
  specifier: string;
  hasDefault: boolean;
  /** The names besides `default`, where not all are passed on. */
  onlyNames?: string[];
  /** The URL of the CommonJS module that has run by the time that the facade does. */
  provides?: string;
}

/** Keeps generated modules out of coverage reports, and marks their frames in a stack trace. */
export const SOURCE_URL = '\n//# sourceURL=cjs-named:facade';

const ID = /[?&]cjs-named=([\w.]+)/;
const REPORT = '&cjs-named-report=';

const quote = JSON.stringify;

function once(make: () => string): () => string {
  let text: string | undefined;
  return () => {
    text ??= make() + SOURCE_URL;
    return text;
  };
}

function bindingsSource(count: number): string {
  const variables = Array.from({ length: count }, (_, index) => `v${index}`);
  const cases = variables.map((variable, index) => `case ${index}:${variable}=value;break;`).join('');
  return `var ${variables};export{${variables}};export default function(index,value){switch(index){${cases}}}`;
}

export class GeneratedModules {
  readonly runtimeURL: string = pathToFileURL(builtPath('runtime.mjs')).href;
  private readonly prefix: string;
  private readonly byId = new Map<string, Generated>();
  private readonly byNeeds = new Map<string, Generated>();
  /** The owner of each binding, and its index there. */
  private readonly bindings = new Map<string, [owner: string, index: number]>();

  /** `prefix` tells our ids from those of a second set of hooks in the process. */
  constructor(prefix: string) {
    this.prefix = prefix;
  }

  withId(id: string): Generated | undefined {
    return this.byId.get(id);
  }

  at(url: string): Generated | undefined {
    return url.includes('cjs-named=') ? this.byId.get(ID.exec(url)?.[1] ?? '') : undefined;
  }

  /** What a generated module means by a specifier of ours. For the real module, that is an alias. */
  askedFor(specifier: string): Generated | undefined {
    const generated = this.at(specifier);
    const reportAt = generated?.answer ? specifier.indexOf(REPORT) : -1;
    if (!generated || reportAt < 0) return generated;
    const report = decodeURIComponent(specifier.slice(reportAt + REPORT.length));
    return generated.answer?.(report) ?? this.add(generated.edge);
  }

  add(edge: Edge, source?: () => string, needsLoad = false): Generated {
    const id = `${this.prefix}${this.byId.size}`;
    const url = `${this.runtimeURL}?cjs-named=${id}`;
    const generated = { id, url, edge, needsLoad, source: source && once(source) };
    this.byId.set(id, generated);
    return generated;
  }

  /** Equal needs of one module share what is generated for them. */
  addOnce(needs: unknown[], edge: Edge, source: () => string, needsLoad = false): Generated {
    const key = quote([edge.target.url, needs]);
    if (!this.byNeeds.has(key)) this.byNeeds.set(key, this.add(edge, source, needsLoad));
    return this.byNeeds.get(key) as Generated;
  }

  aliasFor(edge: Edge): string {
    return this.add(edge).url;
  }

  facadeSource(edge: Edge, { specifier, hasDefault, onlyNames, provides }: Base, additions: Additions): string {
    const from = quote(specifier);
    const keyOf = (name: string): string => {
      const { sources, reading } = additions.get(name) as Addition;
      return quote([name, sources, isAuto(reading) && reading]);
    };
    const unowned = [...additions.keys()].filter((name) => !this.bindings.has(keyOf(name)));
    if (unowned.length > 0) {
      const { url } = this.add(edge, () => bindingsSource(unowned.length));
      for (const [index, name] of unowned.entries()) this.bindings.set(keyOf(name), [url, index]);
    }

    const owners = new Map<string, { setter: string; exported: string[] }>();
    const lists = new Map<string, string>();
    const wishes: string[] = [];
    for (const [name, { reading, sources, asker }] of additions) {
      const [url, index] = this.bindings.get(keyOf(name)) as [string, number];
      const owner = owners.get(url) ?? { setter: `set${owners.size}`, exported: [] };
      owners.set(url, owner);
      owner.exported.push(`v${index} as ${quote(name)}`);
      const list = lists.get(quote(sources)) ?? `sources${lists.size}`;
      lists.set(quote(sources), list);
      wishes.push(
        `[${owner.setter},${index},${quote(name)},${quote(reading)},${list}${asker ? `,${quote(asker)}` : ''}]`,
      );
    }
    const passedOn = onlyNames
      ? `{${onlyNames.filter((name) => !additions.has(name)).map((name) => quote(name))}}`
      : '*';
    return [
      `import{provide,want}from${quote(this.runtimeURL)};`,
      `export${passedOn}from${from};`,
      hasDefault && !additions.has('default') ? `export{default}from${from};` : '',
      ...[...owners].map(
        ([url, { setter, exported }]) => `import ${setter} from${quote(url)};export{${exported}}from${quote(url)};`,
      ),
      ...[...lists].map(([sources, variable]) => `const ${variable}=${sources};`),
      provides === undefined ? '' : `import*as host from${from};provide(${quote(provides)},host);`,
      `want([${wishes}]);`,
    ].join('\n');
  }

  /** A static import runs the module at the very moment when the `import()` would have. */
  gateSource(gate: Generated, specifier: string, importsStatically: boolean, setup: GateSetup): string {
    const host = importsStatically
      ? `import*as host from${quote(specifier)};`
      : `const host=import(${quote(specifier)});`;
    const ask = `(report)=>import(${quote(gate.url + REPORT)}+encodeURIComponent(report))`;
    return `import{gate}from${quote(this.runtimeURL)};${host}export const then=gate(${quote(setup)},host,${ask});`;
  }

  /** A gate that only leads on to a facade. */
  forwardingSource({ url }: Generated): string {
    return `export const then=(resolve,reject)=>import(${quote(url)}).then(resolve,reject);`;
  }
}
