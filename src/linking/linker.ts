// Links the imports of one Node process: plans each facade, and keeps the generated modules.

import { fileURLToPath } from 'node:url';
import { Files } from '../listing/files.js';
import { nodeStarNames } from '../listing/node-names.js';
import { debug } from '../log.js';
import { nodeHas } from '../node-versions.js';
import type { Options } from '../options.js';
import { type Binding, bindingsSource, bridgeSource, facadeSource } from './facade.js';
import type { Importer } from './importer.js';
import { type HostAbilities, mayNeedFacade, type Plan, planFacade } from './plan.js';
import { Target } from './target.js';

export const NODE_ABILITIES: HostAbilities = { findsNodeNames: true, hasModuleExportsKey: nodeHas('moduleExportsKey') };

/** What the linker asks of the hooks. */
export interface ImportGraph {
  importerAt(url: string): Importer;
  /** The module that first imported `url`, and its specifier for it. */
  firstImportOf(url: string): [parentURL: string, specifier: string] | undefined;
}

export interface Link<Resolved> {
  specifier: string;
  parentURL: string;
  /** The next hook's answer. */
  resolved: Resolved & { url: string };
}

interface LinkedModule {
  target: Target;
  bridge?: string;
  bindings: Map<string, Binding>;
  /** The facade for each plan. Importers with equal plans share a namespace. */
  facades: Map<string, string>;
}

export const readableName = (url: string): string =>
  url.startsWith('file:') ? fileURLToPath(url) : url.length > 80 ? `${url.slice(0, 77)}...` : url;

export class Linker<Resolved> {
  options: Options;
  /** The text of each generated module, by its URL or, for a facade, its id. */
  readonly sources = new Map<string, () => string>();
  /** For each bridge's URL, where its one import leads. */
  readonly bridges = new Map<string, Resolved>();
  private readonly graph: ImportGraph;
  private readonly modules = new Map<string, LinkedModule>();
  private readonly asked = new Set<string>();

  constructor(graph: ImportGraph, options: Options) {
    this.graph = graph;
    this.options = options;
  }

  /** Whether this is the first request for a static import. */
  isFirstLink(specifier: string, parentURL: string): boolean {
    return (
      !this.asked.has(`${parentURL}\0${specifier}`) && this.graph.importerAt(parentURL).importsStatically(specifier)
    );
  }

  /** The id of the facade that an import needs, if any. */
  facadeFor(link: Link<Resolved>): string | undefined {
    const { specifier, parentURL, resolved } = link;
    const question = `${parentURL}\0${specifier}`;
    const demand = this.graph.importerAt(parentURL).demandFor(specifier, this.asked.has(question));
    this.asked.add(question);
    const path = fileURLToPath(resolved.url);
    const say = debug && ((decision: string) => debug?.(`${JSON.stringify(specifier)} in ${parentURL}: ${decision}`));
    if (!mayNeedFacade(demand, path, this.options)) {
      say?.('no facade, as no name is imported');
      return undefined;
    }

    const linked = this.modules.get(resolved.url) ?? {
      target: new Target(path, this.options),
      bindings: new Map(),
      facades: new Map(),
    };
    this.modules.set(resolved.url, linked);
    const taken = demand.star ? this.namesBesideStar(parentURL, specifier) : undefined;
    const plan = planFacade(demand, linked.target, this.options, NODE_ABILITIES, taken);
    if (plan.size === 0) {
      say?.('no facade, as Node finds all that is asked for');
      return undefined;
    }
    say?.(
      `a facade adds ${[...plan.keys()].slice(0, 20).join(', ')}${plan.size > 20 ? ` and ${plan.size - 20} more` : ''}`,
    );

    // The error for a missing name names the importer, so such a facade is not shared.
    const key = JSON.stringify([[...plan], [...plan.values()].includes('required') && question]);
    if (!linked.facades.has(key)) linked.facades.set(key, this.createFacade(linked, plan, link));
    return linked.facades.get(key);
  }

  /** Other hooks expect `file:` URLs, and resolve relative specifiers against them: so it lies beside the importer. */
  private generate({ parentURL, resolved }: Link<Resolved>, source: () => string): string {
    const url = new URL(`cjs-named-${this.sources.size}.mjs`, parentURL.startsWith('file:') ? parentURL : resolved.url)
      .href;
    this.sources.set(url, source);
    return url;
  }

  private createFacade(linked: LinkedModule, plan: Plan, link: Link<Resolved>): string {
    const { specifier, parentURL, resolved } = link;
    if (linked.bridge === undefined) {
      // It imports by the importer's own specifier, from a URL of its own, so that instrumenting hooks see
      // the import that they would have seen.
      linked.bridge = this.generate(link, () => bridgeSource(specifier));
      this.bridges.set(linked.bridge, { ...resolved });
    }
    const { bridge, bindings } = linked;
    const unowned = [...plan.keys()].filter((name) => !bindings.has(name));
    if (unowned.length > 0) {
      const owner = this.generate(link, () => bindingsSource(unowned));
      for (const [index, name] of unowned.entries()) bindings.set(name, [owner, index]);
    }
    const id = `facade-${this.sources.size}`;
    this.sources.set(id, () => facadeSource(bridge, plan, bindings, { specifier, importer: readableName(parentURL) }));
    return id;
  }

  /** The names that plain Node gets from the other `export *` of this barrel, and of the barrels above it. */
  private namesBesideStar(barrelURL: string, specifier: string): Set<string> {
    const names = new Set<string>();
    const files = new Files();
    const visited = new Set<string>();
    let step: [string, string] | undefined = [barrelURL, specifier];
    while (step && !visited.has(step[0])) {
      const [url, own] = step as [string, string];
      visited.add(url);
      const stars = this.graph.importerAt(url).starSpecifiers;
      if (url !== barrelURL && !stars.includes(own)) break;
      for (const name of nodeStarNames(
        stars.filter((star) => star !== own),
        url,
        files,
      ))
        names.add(name);
      step = this.graph.firstImportOf(url);
    }
    return names;
  }
}
