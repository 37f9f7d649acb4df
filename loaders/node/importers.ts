// The modules that went through the hooks. A source is scanned only once one of its imports is CommonJS.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Importer } from '../../src/linking/importer.js';
import type { ImportGraph } from '../../src/linking/linker.js';
import { loadPart } from '../../src/parts.js';

export type Source = string | ArrayBuffer | NodeJS.TypedArray;

/** Sources are kept up to this many bytes. Older ones, long since linked, are reduced to their imports. */
const KEPT_BYTES = 16 * 1024 * 1024;
/** A long-lived program may repeat one import() without end. */
const MAX_NEW_IMPORTS = 50_000;
const TYPESCRIPT = /\.[cm]?tsx?(?:[?#]|$)/;

const sizeOf = (source: Source): number => (typeof source === 'string' ? source.length : source.byteLength);

let decoder: TextDecoder | undefined;

export function textOf(source: Source): string {
  decoder ??= new TextDecoder();
  return typeof source === 'string' ? source : decoder.decode(source);
}

function textOnDisk(url: string): string | undefined {
  try {
    return textOf(readFileSync(fileURLToPath(url)));
  } catch {
    return undefined;
  }
}

export class Importers implements ImportGraph {
  /** The text that Node was given with `--eval`. */
  evalText: string | undefined;
  /** TypeScript that Node runs itself: every name that it imports without `type` is a value. */
  readonly strippedByNode = new Set<string>();
  private readonly sources = new Map<string, Source>();
  private readonly scanned = new Map<string, Importer>();
  private readonly firstImports = new Map<string, [string, string] | 'entry'>();
  private keptBytes = 0;

  // Most imports never meet CommonJS. So the hooks only add to these lists, and the maps are made when asked.
  private newSources: [url: string, source: Source][] = [];
  private newImports: [url: string, parentURL: string | undefined, specifier: string][] = [];

  noteSource(url: string, source: Source): void {
    if (this.keptBytes > KEPT_BYTES) this.reduceOldest();
    this.newSources.push([url, source]);
    this.keptBytes += sizeOf(source);
  }

  noteImport(url: string, parentURL: string | undefined, specifier: string): void {
    if (this.newImports.push([url, parentURL, specifier]) > MAX_NEW_IMPORTS) this.catchUp();
  }

  private catchUp(): void {
    for (const [url, source] of this.newSources) {
      this.drop(url);
      this.sources.set(url, source);
    }
    for (const [url, parentURL, specifier] of this.newImports) {
      if (!this.firstImports.has(url))
        this.firstImports.set(url, parentURL === undefined ? 'entry' : [parentURL, specifier]);
    }
    this.newSources = [];
    this.newImports = [];
  }

  private reduceOldest(): void {
    this.catchUp();
    for (const oldest of this.sources.keys()) {
      if (this.keptBytes <= KEPT_BYTES) break;
      try {
        this.importerAt(oldest);
      } catch {
        // The source is dropped by now, and the file can still be read from disk.
      }
    }
  }

  firstImportOf(url: string): [string, string] | undefined {
    this.catchUp();
    const first = this.firstImports.get(url);
    return first === 'entry' ? undefined : first;
  }

  /** Whether static imports lead to a module from one that nothing imported, and so was required. */
  isBelowRequire(url: string): boolean {
    const steps = new Map<string, string>();
    let root = url;
    for (let step = this.firstImportOf(root); step && !steps.has(step[0]); step = this.firstImportOf(root)) {
      [root] = step;
      steps.set(...step);
    }
    if (this.firstImports.has(root) || textOnDisk(root) === undefined) return false;
    return [...steps].every(([parentURL, specifier]) => this.importerAt(parentURL).importsStatically(specifier));
  }

  importerAt(url: string): Importer {
    this.catchUp();
    const source = this.sources.get(url);
    let importer = this.scanned.get(url);
    if (!importer || source !== undefined) {
      this.drop(url);
      // CommonJS importers, and modules that were loaded before the hooks, are read from disk.
      const evalText = /\/(?:\[|%5B)eval\d*(?:\]|%5D)$/.test(url) ? this.evalText : undefined;
      const text = source === undefined ? (textOnDisk(url) ?? evalText ?? '') : textOf(source);
      importer = new (loadPart('linker').Importer)(
        text,
        TYPESCRIPT.test(url) && !this.strippedByNode.has(url) && text === textOnDisk(url),
      );
      this.scanned.set(url, importer);
    }
    return importer;
  }

  private drop(url: string): void {
    const source = this.sources.get(url);
    if (source === undefined) return;
    this.keptBytes -= sizeOf(source);
    this.sources.delete(url);
  }
}
