// The modules that the loader makes up.
//
// facade    stands between an importer and the real module, passes all of that on, and adds names
// bindings  owns the variables of added names: with one for each name, two barrels that re-export it do not conflict
// gate      is what an import() leads to; see src/runtime/gate.ts
// alias     is no module, but a specifier by which the others reach a real one

import { pathToFileURL } from 'node:url';
import { distPath } from '../../platform/chunks/build.js';
import type { GateSetup } from '../../runtime/gate.js';
import { isAuto } from '../../runtime/read-export.js';
import type { Edge } from '../graph/module-graph.js';
import type { Addition, Additions } from './additions.js';
import { type Added, type Base, bindingsText, facadeText, gateText, type Variable } from './codegen.js';

export interface VirtualModule {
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
  answer?(report: string): VirtualModule | undefined;
}

/** Keeps generated modules out of coverage reports, and marks their frames in a stack trace. */
export const SOURCE_URL = '\n//# sourceURL=cjs-named:facade';

const ID = /[?&]cjs-named=([\w.]+)/;
const REPORT = '&cjs-named-report=';

function once(make: () => string): () => string {
  let text: string | undefined;
  return () => {
    text ??= make() + SOURCE_URL;
    return text;
  };
}

export class VirtualModules {
  readonly runtimeURL: string = pathToFileURL(distPath('runtime.mjs')).href;
  private readonly prefix: string;
  private readonly byId = new Map<string, VirtualModule>();
  private readonly byNeeds = new Map<string, VirtualModule>();
  private readonly variables = new Map<string, Map<string, Variable>>();

  /** `prefix` tells our ids from those of a second set of hooks in the process. */
  constructor(prefix: string) {
    this.prefix = prefix;
  }

  withId(id: string): VirtualModule | undefined {
    return this.byId.get(id);
  }

  at(url: string): VirtualModule | undefined {
    return url.includes('cjs-named=') ? this.byId.get(ID.exec(url)?.[1] ?? '') : undefined;
  }

  /** What a generated module means by a specifier of ours. For the real module, that is an alias. */
  askedFor(specifier: string): VirtualModule | undefined {
    const generated = this.at(specifier);
    const reportAt = generated?.answer ? specifier.indexOf(REPORT) : -1;
    if (!generated || reportAt < 0) return generated;
    const report = decodeURIComponent(specifier.slice(reportAt + REPORT.length));
    return generated.answer?.(report) ?? this.add(generated.edge);
  }

  add(edge: Edge, source?: () => string, needsLoad = false): VirtualModule {
    const id = `${this.prefix}${this.byId.size}`;
    const url = `${this.runtimeURL}?cjs-named=${id}`;
    const generated = { id, url, edge, needsLoad, source: source && once(source) };
    this.byId.set(id, generated);
    return generated;
  }

  /** Equal needs of one module share what is generated for them. */
  addOnce(needs: unknown[], edge: Edge, source: () => string, needsLoad = false): VirtualModule {
    const key = JSON.stringify([edge.target.url, needs]);
    if (!this.byNeeds.has(key)) this.byNeeds.set(key, this.add(edge, source, needsLoad));
    return this.byNeeds.get(key) as VirtualModule;
  }

  aliasFor(edge: Edge): string {
    return this.add(edge).url;
  }

  /** The variables of the names that are read from the same modules. A default that suits one use has its own. */
  private variablesLike({ sources, reading }: Addition): Map<string, Variable> {
    const key = `${sources.join(' ')} ${isAuto(reading) ? reading : ''}`;
    if (!this.variables.has(key)) this.variables.set(key, new Map());
    return this.variables.get(key) as Map<string, Variable>;
  }

  /** Makes a bindings module too, for the names that have no variable yet. */
  facadeSource(edge: Edge, base: Base, additions: Additions): string {
    let owner: string | undefined;
    let count = 0;
    const added: Added[] = [];
    for (const [name, addition] of additions) {
      const variables = this.variablesLike(addition);
      if (!variables.has(name)) {
        owner ??= this.add(edge, () => bindingsText(count)).url;
        variables.set(name, [owner, count++]);
      }
      added.push([name, addition, variables.get(name) as Variable]);
    }
    return facadeText(this.runtimeURL, base, added);
  }

  gateSource(
    gate: VirtualModule,
    specifier: string,
    importsStatically: boolean,
    setup: Omit<GateSetup, 'reportTo'>,
  ): string {
    return gateText(this.runtimeURL, specifier, importsStatically, { ...setup, reportTo: gate.url + REPORT });
  }
}
