// The modules and imports that went through Node's hooks. It is filled for every import, so it does little: a source
// is scanned only once one of its imports may need us.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Language } from '../../importers/importer.js';
import { Importer } from '../../importers/importer.js';
import { EVAL_URL } from '../../platform/node/eval-source.js';
import { isTypeScriptPath } from '../../platform/node/type-stripping.js';

export type ModuleSource = string | ArrayBuffer | NodeJS.TypedArray;

/** The answer of the hooks inside ours. */
export interface Resolved {
  url: string;
  format?: string | null;
  importAttributes?: Record<string, string | undefined>;
}

/** One request of a module for a specifier. */
export interface Edge {
  parent: GraphNode;
  specifier: string;
  resolved: Resolved;
  target: GraphNode;
  isRepeat: boolean;
  /** We resolved it ahead of Node, which has yet to ask. */
  isEarly: boolean;
}

export class GraphNode {
  readonly url: string;
  /** As it was loaded. */
  format: string | undefined = undefined;
  source: ModuleSource | undefined = undefined;
  importer: Importer | undefined = undefined;
  /** What brought it in. `required` also stands for a module that was there before the hooks. */
  origin: Edge | 'entry' | 'required' | undefined = undefined;
  /** The first request for each specifier. */
  edges: Map<string, Edge> | undefined = undefined;
  /** Its `require()` reaches the hooks as an import of a `file:` URL. */
  requiresByImport = false;
  mayHaveStars: boolean | undefined = undefined;

  constructor(url: string) {
    this.url = url;
  }
}

/** Sources are kept up to this many bytes. Older ones, long since linked, are reduced to their imports. */
const KEPT_BYTES = 16 * 1024 * 1024;
/** Where Node has not settled the format, only these can be CommonJS. */
const SCRIPT_URL = /(?:\.c?[jt]s|\/[^./]*)(?:[?#]|$)/;
/** Only a text with a match is worth scanning for `export *`. */
export const MAY_HAVE_STAR = /\bexport\s*[*/]/;

let decoder: TextDecoder | undefined;

export function textOf(source: ModuleSource): string {
  decoder ??= new TextDecoder();
  return typeof source === 'string' ? source : decoder.decode(source);
}

const sizeOf = (source: ModuleSource): number => (typeof source === 'string' ? source.length : source.byteLength);

export const withoutQuery = (url: string): string => url.replace(/[?#].*/s, '');

export const readableName = (url: string): string => {
  if (url.startsWith('file:')) return fileURLToPath(url);
  return url.length > 80 ? `${url.slice(0, 77)}...` : url;
};

export function mayBeCommonJS({ url, format }: Resolved): boolean {
  return (format ? format.startsWith('commonjs') : SCRIPT_URL.test(url)) && url.startsWith('file:');
}

export const mayBeRequire = ({ parent, specifier }: Edge): boolean =>
  parent.requiresByImport && specifier.startsWith('file:');

function languageOf({ url, format, source }: GraphNode): Language {
  if (format?.endsWith('-typescript')) return 'stripped';
  if (!isTypeScriptPath(withoutQuery(url))) return 'javascript';
  return source === undefined ? 'uncompiled' : 'compiled';
}

export class ModuleGraph {
  /** The text of a program that is no file. */
  evalText: string | undefined;
  /** Set under `interop: 'auto'`. */
  followsDefaults = false;
  private readonly nodes = new Map<string, GraphNode>();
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

  noteEntry(url: string): void {
    this.nodeAt(url).origin ??= 'entry';
  }

  /** Notes a request of Node's, or with `isEarly` one that it will make. */
  noteRequest(parentURL: string, specifier: string, resolved: Resolved, isEarly = false): Edge {
    const parent = this.nodeAt(parentURL);
    parent.origin ??= 'required';
    parent.edges ??= new Map();
    const first = parent.edges.get(specifier);
    if (first?.isEarly || (first && isEarly)) {
      first.isEarly &&= isEarly;
      return first;
    }
    const target = this.nodeAt(resolved.url);
    const edge = { parent, specifier, resolved, target, isRepeat: first !== undefined, isEarly };
    if (!first) parent.edges.set(specifier, edge);
    target.origin ??= edge;
    // Node gives what such a module requires the same `require`.
    if (mayBeRequire(edge) && mayBeCommonJS(resolved)) target.requiresByImport = true;
    return edge;
  }

  /** The answer for a request that we have resolved ahead of Node. */
  earlyAnswer(parentURL: string, specifier: string): Resolved | undefined {
    const edge = this.nodes.get(parentURL)?.edges?.get(specifier);
    return edge?.isEarly ? edge.resolved : undefined;
  }

  noteLoad(url: string, format: string, source: ModuleSource | undefined): GraphNode {
    const node = this.nodeAt(url);
    // A module that is loaded again, after an error or on another thread, links its imports again.
    if (node.format !== undefined && format.startsWith('module')) node.edges = undefined;
    this.dropSource(node);
    node.format = format;
    node.importer = undefined;
    node.mayHaveStars = undefined;
    if (source === undefined) return node;
    if (this.keptBytes > KEPT_BYTES) this.reduceOldest();
    node.source = source;
    this.withSource.add(node);
    this.keptBytes += sizeOf(source);
    return node;
  }

  /** CommonJS that Node reads itself, and modules that were loaded before the hooks, are read from disk. */
  private textAt({ url, source }: GraphNode): string | undefined {
    if (source !== undefined) return textOf(source);
    if (EVAL_URL.test(url)) return this.evalText;
    try {
      return textOf(readFileSync(fileURLToPath(url)));
    } catch {
      return undefined;
    }
  }

  /** Nothing, where the module's text cannot be had. */
  importerOf(node: GraphNode): Importer | undefined {
    if (!node.importer) {
      const text = this.textAt(node);
      if (text !== undefined) node.importer = new Importer(text, languageOf(node), this.followsDefaults);
    }
    return node.importer;
  }

  mayHaveStars(node: GraphNode): boolean {
    if (node.importer) node.mayHaveStars ??= node.importer.starSpecifiers.length > 0;
    node.mayHaveStars ??= !node.url.startsWith('node:') && MAY_HAVE_STAR.test(this.textAt(node) ?? '');
    return node.mayHaveStars;
  }

  private reduceOldest(): void {
    for (const oldest of this.withSource) {
      if (this.keptBytes <= KEPT_BYTES) break;
      if (oldest.format?.startsWith('module')) this.importerOf(oldest)?.scanned();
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
