// Records the modules and imports that go through Node's hooks, except built-in modules and imports with a `type`
// attribute. It runs for every other import, so it does little: a source is scanned only once an import may need us.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Importer, type Language } from '../../imports/importer.js';
import { isTypeScriptPath, mayBeCommonJSPath } from '../../platform/fs/extensions.js';
import { withoutBOM } from '../../platform/fs/package-json.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { withoutQuery } from '../../platform/fs/urls.js';
import { EVAL_URL } from '../../platform/node/eval-source.js';
import { nodeHas } from '../../platform/node/versions.js';
import type { Options } from '../../platform/options.js';
import type { Resolved } from '../../resolve/resolving.js';
import { MAY_HAVE_STAR, MAY_REEXPORT_BY_NAME } from '../../text/names.js';
import { StoredAnswers } from './stored-answers.js';

/** What a load hook returns as `source`. */
export type ModuleSource = string | ArrayBuffer | NodeJS.TypedArray;

/** One call of the resolve hook: `parent` imports `specifier`, which leads to `target`. */
export interface Edge {
  parent: GraphNode;
  specifier: string;
  /** This is what the next hook answered. */
  resolved: Resolved;
  target: GraphNode;
  /** Whether the parent has resolved this specifier before, as with an `import()` after a static import. */
  isRepeat: boolean;
  /** Whether we have resolved it ahead of Node, which has yet to ask. */
  isEarly: boolean;
  /** Whether it leads to a barrel through a facade that throws for a missing name, so that the barrel need not. */
  hasGuard?: boolean;
  /** This stands for each later call that is the same, as in a loop of `import()`, so that those are planned once. */
  repeat?: Edge;
}

export class GraphNode {
  readonly url: string;
  /** These two are what the next load hook answered. The format is undefined until the module is loaded. */
  format: string | undefined = undefined;
  source: ModuleSource | undefined = undefined;
  importer: Importer | undefined = undefined;
  /** This is what first brought the module in. `required` also stands for a module that was there before the hooks. */
  origin: Edge | 'entry' | 'required' | undefined = undefined;
  /** This has the first edge for each specifier. */
  edges: Map<string, Edge> | undefined = undefined;
  /** Whether the module's `require()` calls reach the hooks as imports of `file:` URLs. */
  requiresByImport = false;
  /** Whether we have repaired one of its imports, so that it cannot have run in plain Node. */
  wasRepaired = false;
  mayHaveStars: boolean | undefined = undefined;
  mayReexport: boolean | undefined = undefined;
  isBelowImportCall: boolean | undefined = undefined;

  constructor(url: string) {
    this.url = url;
  }
}

/** Sources are kept up to this many bytes. Older ones, long since linked, are reduced to their imports and exports. */
const KEPT_BYTES = 16 * 1024 * 1024;

/** By resolving this and a URL, the program's thread tells the hooks of a module that was required without them. */
export const REQUIRED_PREFIX = 'cjs-named:required:';

const bytesOf = (source: Exclude<ModuleSource, string>): Buffer =>
  ArrayBuffer.isView(source) ? Buffer.from(source.buffer, source.byteOffset, source.byteLength) : Buffer.from(source);

/** This gives what a TextDecoder would, and spares a start the time to make one. */
export const decodeSource = (source: ModuleSource): string =>
  typeof source === 'string' ? source : withoutBOM(bytesOf(source).toString());

const sizeOf = (source: ModuleSource): number => (typeof source === 'string' ? source.length : source.byteLength);

/** Node leaves the format open for a file whose package.json has no "type". Its extension is then all that we have. */
export function mayBeCommonJS({ url, format }: Resolved): boolean {
  return (format ? format.startsWith('commonjs') : mayBeCommonJSPath(withoutQuery(url))) && url.startsWith('file:');
}

/** Whether an edge may stand for a `require()` call, which must get the real module. */
export const mayBeRequire = ({ parent, specifier }: Edge): boolean =>
  parent.requiresByImport && specifier.startsWith('file:');

/** Whether an edge is the one that brought its target in. */
export const isFirstImport = (edge: Edge): boolean => edge.target.origin === edge;

/** Whether an edge leads back to a module that has brought its parent in, and so closes a cycle. */
export function closesCycle({ parent, target }: Edge): boolean {
  let { origin } = parent;
  while (typeof origin === 'object' && origin.parent !== target) ({ origin } = origin.parent);
  return typeof origin === 'object';
}

/**
 * Whether a module that is imported again may export an added name by name. Where Node links depth first, an installed
 * one has been linked by then, unless it is in a cycle, and we know whether any does.
 */
export function mayPassOnAddedNames(edge: Edge, graph: ModuleGraph): boolean {
  const isSettled = nodeHas('synchronousLinking') && isInNodeModules(edge.target.url) && !closesCycle(edge);
  return (graph.hasReexportedAdditions || !isSettled) && graph.mayReexport(edge.target);
}

function languageOf({ url, format, source }: GraphNode): Language {
  if (format?.endsWith('-typescript')) return 'stripped';
  if (!isTypeScriptPath(withoutQuery(url))) return 'javascript';
  return source === undefined ? 'uncompiled' : 'compiled';
}

export class ModuleGraph {
  options: Options = {};
  /** This is the source of a program that is no file, such as that of `--eval`. */
  evalSource: string | undefined;
  /** Whether some module passes on a name that we have added. */
  hasReexportedAdditions = false;
  /** This goes up whenever a hook serves something else for a module than the file that we have looked at. */
  revision = 0;
  private readonly nodes = new Map<string, GraphNode>();
  /** These nodes still have their source. The oldest comes first. */
  private readonly withSource = new Set<GraphNode>();
  private keptBytes = 0;

  nodeAt(url: string): GraphNode {
    let node = this.nodes.get(url);
    if (!node) {
      node = new GraphNode(url);
      this.nodes.set(url, node);
    }
    return node;
  }

  recordEntry(url: string): void {
    this.nodeAt(url).origin ??= 'entry';
  }

  /** Records a call of the resolve hook, or with `isEarly` one that Node will make. Both get the same edge. */
  recordResolve(parentURL: string, specifier: string, resolved: Resolved, isEarly = false): Edge {
    const parent = this.nodeAt(parentURL);
    parent.origin ??= 'required';
    parent.edges ??= new Map();
    const first = parent.edges.get(specifier);
    if (first?.isEarly || (first && isEarly)) {
      first.isEarly &&= isEarly;
      return first;
    }
    if (first?.repeat?.resolved.url === resolved.url) return first.repeat;
    const target = this.nodeAt(resolved.url);
    const edge = { parent, specifier, resolved, target, isRepeat: first !== undefined, isEarly };
    if (first) first.repeat = edge;
    else parent.edges.set(specifier, edge);
    target.origin ??= edge;
    // Node gives what such a module requires the same kind of `require`.
    if (mayBeRequire(edge) && mayBeCommonJS(resolved)) target.requiresByImport = true;
    return edge;
  }

  /** Returns the answer for a specifier that we have resolved ahead of Node. */
  earlyAnswer(parentURL: string, specifier: string): Resolved | undefined {
    const edge = this.nodes.get(parentURL)?.edges?.get(specifier);
    return edge?.isEarly ? edge.resolved : undefined;
  }

  recordLoad(url: string, format: string, source: ModuleSource | undefined): GraphNode {
    const node = this.nodeAt(url);
    // A module that is loaded again, after an error or on another thread, links its imports again.
    if (node.format !== undefined && format.startsWith('module')) node.edges = undefined;
    const wasLookedAt = node.importer !== undefined || node.mayHaveStars !== undefined;
    if (wasLookedAt && source !== undefined && decodeSource(source) !== this.sourceOf(node)) this.revision++;
    this.dropSource(node);
    node.format = format;
    node.importer = undefined;
    node.mayHaveStars = undefined;
    node.mayReexport = undefined;
    if (source === undefined) return node;
    if (this.keptBytes > KEPT_BYTES) this.dropOldestSources();
    node.source = source;
    this.withSource.add(node);
    this.keptBytes += sizeOf(source);
    return node;
  }

  /** No hook sees the source of CommonJS that Node reads itself, or of a module from before. That is read from disk. */
  private sourceOf({ url, source }: GraphNode): string | undefined {
    if (source !== undefined) return decodeSource(source);
    if (EVAL_URL.test(url)) return this.evalSource;
    try {
      return decodeSource(readFileSync(fileURLToPath(url)));
    } catch {
      return undefined;
    }
  }

  /** Returns the module's imports and exports, or undefined if its source cannot be had. */
  importerOf(node: GraphNode): Importer | undefined {
    if (!node.importer) {
      const source = this.sourceOf(node);
      const store = node.url.startsWith('file:')
        ? new StoredAnswers(fileURLToPath(node.url), this.options, () => node.source)
        : undefined;
      if (source !== undefined) node.importer = new Importer(source, languageOf(node), undefined, store);
    }
    return node.importer;
  }

  /** Whether a module may have an `export *`. This takes no lexer. */
  mayHaveStars(node: GraphNode): boolean {
    if (node.importer) node.mayHaveStars ??= node.importer.starSpecifiers.length > 0;
    node.mayHaveStars ??= !node.url.startsWith('node:') && MAY_HAVE_STAR.test(this.sourceOf(node) ?? '');
    return node.mayHaveStars;
  }

  /**
   * Whether a module seems to have been brought in by `import()` or `require()`, so that the program may outlive its failure.
   * This takes no lexer, and a wrong yes only costs time.
   */
  isBelowImportCall(start: GraphNode): boolean {
    const below: GraphNode[] = [];
    let node = start;
    while (
      node.isBelowImportCall === undefined &&
      typeof node.origin === 'object' &&
      !this.mayBeImportCall(node.origin)
    ) {
      below.push(node);
      node = node.origin.parent;
    }
    node.isBelowImportCall ??= node.origin !== 'entry' && !node.url.endsWith('/');
    for (const each of below) each.isBelowImportCall = node.isBelowImportCall;
    return node.isBelowImportCall;
  }

  /** This looks at the bytes, as to decode a large source takes milliseconds. A statement stands near the top. */
  private mayBeImportCall({ parent: { source = '' }, specifier }: Edge): boolean {
    const text = typeof source === 'string' ? source : bytesOf(source);
    for (let at = text.indexOf(specifier); at >= 0 && specifier !== ''; at = text.indexOf(specifier, at + 1))
      if (/(?:from|import)\s*['"]$/.test(text.slice(Math.max(at - 'import "'.length, 0), at).toString())) return false;
    return true;
  }

  /** Whether a module may export what it imports. This takes no lexer either. */
  mayReexport(node: GraphNode): boolean {
    if (node.mayReexport === undefined) {
      const source = node.url.startsWith('node:') ? undefined : this.sourceOf(node);
      node.mayReexport = !!source?.includes('from') && MAY_REEXPORT_BY_NAME.test(source);
    }
    return node.mayReexport;
  }

  /** Returns the specifiers of the modules whose exports a module passes on, in any way. */
  reexportedSpecifiersOf(node: GraphNode): Set<string> {
    const importer = this.mayReexport(node) ? this.importerOf(node) : undefined;
    const byName = importer?.scanned().exports.flatMap(({ from, namespaceOf }) => from ?? namespaceOf ?? []);
    return new Set([...(byName ?? []), ...(importer?.starSpecifiers ?? [])]);
  }

  private dropOldestSources(): void {
    for (const oldest of this.withSource) {
      if (this.keptBytes <= KEPT_BYTES) break;
      if (oldest.format?.startsWith('module')) this.importerOf(oldest)?.releaseSource(() => this.sourceOf(oldest));
      this.dropSource(oldest);
    }
  }

  private dropSource(node: GraphNode): void {
    if (node.source === undefined) return;
    this.keptBytes -= sizeOf(node.source);
    this.withSource.delete(node);
    node.source = undefined;
  }
}
