// What plain Node gets through `export *`. The host resolves each specifier, if need be ahead of its turn.

import type { ModuleInfo } from '../../plan/plan.js';
import { inertBuiltIn } from '../../platform/node/built-ins.js';
import { SCRIPT_EXTENSION } from '../../platform/syntax/names.js';
import { AMBIGUOUS, type Binding, bindingIn, type ExportEntry, ExportSearch } from '../../resolve/resolve-export.js';
import type { Repairs } from '../facades/repairs.js';
import { type Edge, type GraphNode, type Resolved, withoutQuery } from '../graph/module-graph.js';
import type { ModuleInfoCache } from '../graph/module-info.js';

/** Work that yields requests for the host to resolve, and is given each answer, or nothing for an error. */
export type Resolving<Result> = Generator<[specifier: string, parentURL: string], Result, Resolved | undefined>;

export type NameTest = (name: string) => boolean;

/** A CommonJS module's URL, and what it has. */
export type Provider = [url: string, offer: ModuleInfo];

/** All that a barrel reaches through `export *`, at any depth and in the order of evaluation. */
export interface Survey {
  /** The barrel itself comes first. */
  barrels: GraphNode[];
  commonJS: GraphNode[];
  /** ES modules, barrels among them, and built-in modules. */
  others: GraphNode[];
  /** Whether every specifier could be resolved. */
  isWhole: boolean;
}

/** A module, and whether the import that leads to it is one of CommonJS. */
type Reached = [node: GraphNode, isCommonJS: boolean];

export class StarExports {
  private readonly modules: ModuleInfoCache;
  private readonly repairs: Repairs;
  private readonly surveys = new Map<GraphNode, Survey>();

  constructor(modules: ModuleInfoCache, repairs: Repairs) {
    this.repairs = repairs;
    this.modules = modules;
  }

  specifiersIn(node: GraphNode): string[] {
    const { graph } = this.modules;
    return (graph.mayHaveStars(node) && graph.importerOf(node)?.starSpecifiers) || [];
  }

  private *edgeOf(parent: GraphNode, specifier: string): Resolving<Edge | undefined> {
    const known = parent.edges?.get(specifier);
    if (known) return known;
    const resolved = (yield [specifier, parent.url]) ?? (yield* this.repairs.complete(specifier, parent.url));
    return resolved && this.modules.graph.noteRequest(parent.url, specifier, resolved, true);
  }

  *survey(barrel: GraphNode): Resolving<Survey> {
    let survey = this.surveys.get(barrel);
    if (!survey) {
      survey = { barrels: [], commonJS: [], others: [], isWhole: true };
      yield* this.visit(barrel, survey, new Set([barrel]));
      this.surveys.set(barrel, survey);
    }
    return survey;
  }

  private *visit(node: GraphNode, survey: Survey, seen: Set<GraphNode>): Resolving<void> {
    const specifiers = this.specifiersIn(node);
    if (specifiers.length > 0) survey.barrels.push(node);
    for (const specifier of specifiers) {
      const edge = yield* this.edgeOf(node, specifier);
      survey.isWhole &&= edge !== undefined;
      if (!edge || seen.has(edge.target)) continue;
      seen.add(edge.target);
      const isCommonJS = this.modules.isCommonJS(edge);
      (isCommonJS ? survey.commonJS : survey.others).push(edge.target);
      if (!isCommonJS) yield* this.visit(edge.target, survey, seen);
    }
  }

  /** A barrel, and those that it reaches by `export *` and that reach it. */
  *circleOf(barrel: GraphNode): Resolving<GraphNode[]> {
    const circle: GraphNode[] = [];
    for (const other of (yield* this.survey(barrel)).barrels) {
      if ((yield* this.survey(other)).barrels.includes(barrel)) circle.push(other);
    }
    return circle;
  }

  /** The names of an ES or built-in module, other than by `export *`. Nothing, where they cannot be known. */
  ownNames(node: GraphNode): Set<string> | undefined {
    if (node.url.startsWith('node:')) {
      const builtIn = inertBuiltIn(node.url);
      return builtIn && new Set(Object.keys(builtIn));
    }
    const isScript = node.format?.startsWith('module') ?? SCRIPT_EXTENSION.test(withoutQuery(node.url));
    const importer = isScript ? this.modules.graph.importerOf(node) : undefined;
    return importer?.isExact ? importer.exportNames : undefined;
  }

  sourcesAmong(nodes: GraphNode[]): Provider[] {
    return nodes.flatMap((node): Provider[] => {
      const offer = this.modules.infoOf(node);
      return offer ? [[node.url, offer]] : [];
    });
  }

  /** The names that come through a barrel's `export *`. Where some module's names are not known, any name may. */
  passedOn({ commonJS, others, isWhole }: Survey): NameTest {
    const lists = others.map((node) => this.ownNames(node));
    const sources = this.sourcesAmong(commonJS);
    if (!isWhole || lists.includes(undefined) || sources.length < commonJS.length) return () => true;
    const names = new Set(lists.flatMap((list) => [...(list ?? [])]));
    return (name) => names.has(name) || sources.some(([, offer]) => offer.isDetected(name));
  }

  /** Every name but `default` that can be imported from a barrel in plain Node. */
  *importableNames(barrel: GraphNode): Resolving<string[]> {
    const { commonJS, others } = yield* this.survey(barrel);
    const givers = new Map<string, number>();
    const lists = [
      ...others.map((node) => this.ownNames(node) ?? []),
      ...this.sourcesAmong(commonJS).map(([, offer]) => [...offer.detectedNames(), ...offer.versionDependentNames()]),
    ];
    for (const list of lists) for (const name of list) givers.set(name, (givers.get(name) ?? 0) + 1);
    const names = new Set(this.ownNames(barrel));
    for (const [name, count] of givers) {
      if (count === 1 || (yield* this.bindingOf(barrel, name)) !== AMBIGUOUS) names.add(name);
    }
    names.delete('default');
    return [...names];
  }

  private *bindingOf(barrel: GraphNode, name: string): Resolving<Binding | undefined> {
    const search = new ExportSearch<Reached>([barrel, false], name, ([node]) => node.url);
    for (const [[node, isCommonJS], wanted] of search.questions)
      search.answer(wanted, isCommonJS ? this.commonJSEntry(node, wanted) : yield* this.moduleEntry(node, wanted));
    return search.result;
  }

  private commonJSEntry(node: GraphNode, name: string): ExportEntry<Reached> {
    const offer = this.modules.infoOf(node);
    const mayHave = offer?.isDetected(name) || offer?.versionDependentNames().includes(name);
    return mayHave ? { kind: 'variable', binding: bindingIn(node.url, name) } : { kind: 'absent' };
  }

  private *moduleEntry(node: GraphNode, name: string): Resolving<ExportEntry<Reached>> {
    if (this.ownNames(node)?.has(name)) {
      const { from, local = name } = this.modules.graph.importerOf(node)?.originOf(name) ?? {};
      const edge = from === undefined ? undefined : yield* this.edgeOf(node, from);
      // A name in braces that Node does not find in CommonJS is one that we add.
      if (!edge || this.modules.isCommonJS(edge))
        return { kind: 'variable', binding: bindingIn((edge?.target ?? node).url, local) };
      return { kind: 'reexport', from: [edge.target, false], name: local };
    }
    const from: Reached[] = [];
    for (const specifier of this.specifiersIn(node)) {
      const edge = yield* this.edgeOf(node, specifier);
      if (edge) from.push([edge.target, this.modules.isCommonJS(edge)]);
    }
    return { kind: 'stars', from };
  }
}
