// Describes one importing module: what its source imports and exports, and what it does with its imports. Each answer
// is computed when it is first asked for, by the cheapest reader that can give it.

import type { Exported, ModuleRequest, ModuleScan } from '../ast/requests.js';
import { stripTypes } from '../platform/node/type-stripping.js';
import { MAY_REEXPORT_BY_NAME } from '../text/names.js';
import { type AnswerStore, ImportUses, type Recall } from './import-uses.js';
import { scanLeniently } from './scan.js';
import { leadingImports } from './statements/read-statements.js';

/**
 * The language decides whether a named import may be only a type.
 *
 * javascript  The source runs as it is.
 * stripped    It is TypeScript whose types Node strips. Every name that it imports without `type` is a value.
 * compiled    A hook made it from TypeScript, and could not tell whether a re-exported name is a type.
 * uncompiled  It is TypeScript, from which a hook may yet drop any name.
 */
export type Language = 'javascript' | 'stripped' | 'compiled' | 'uncompiled';

/**
 * This matches any `import.meta` that may lead to `import.meta.resolve()`, and `mock.module()` of node:test. Both
 * resolve a specifier without importing it. A match inside a comment is only a false alarm.
 */
const MAY_CALL_RESOLVE = /import\.meta(?!\.(?:url|dirname|filename|main)\b)|\.module\s*\(/;

export class Importer {
  readonly requests: ModuleRequest[];
  readonly uses: ImportUses;
  private readonly language: Language;
  private readonly recall: Recall;
  private readSource: () => string | undefined;
  private scan: ModuleScan | undefined;
  private cachedMayCallResolve: boolean | undefined;
  private cachedMayReexportByName: boolean | undefined;
  private cachedExportNames: Set<string> | undefined;
  private exportsByName: Map<string, Exported> | undefined;
  private reexports: Map<string, string[]> | undefined;
  private javaScript: string | undefined;
  private readonly bySpecifier = new Map<string | undefined, ModuleRequest[]>();

  /** Pass `known` if you have all its requests already. */
  constructor(source: string, language: Language = 'javascript', known?: ModuleRequest[], store?: AnswerStore) {
    this.readSource = () => source;
    this.language = language;
    this.recall = (question, find) =>
      store ? store.answer(this.readSource() ?? '', [language, ...question], find) : find();
    this.requests = known ?? leadingImports(source) ?? this.scanned().requests;
    this.uses = new ImportUses(() => this.asJavaScript(), this.recall);
    for (const request of this.requests) {
      const same = this.bySpecifier.get(request.specifier);
      if (same) same.push(request);
      else this.bySpecifier.set(request.specifier, [request]);
    }
  }

  /** Scans the whole source if that has not been done yet. */
  scanned(): ModuleScan {
    this.scan ??= this.recall(['scan'], () => scanLeniently(this.readSource() ?? ''));
    return this.scan;
  }

  /**
   * Lets go of the source, for memory's sake. A later question is answered from what `readAgain` gives. A source with
   * an `import()` stays, as that may yet run, and is known only by its position.
   */
  releaseSource(readAgain: () => string | undefined): void {
    if (this.mayCallResolve || this.scanned().requests.some(({ isDynamic }) => isDynamic)) return;
    this.readSource = readAgain;
    this.javaScript = undefined;
  }

  /** Whether the module may resolve a specifier without importing it. */
  get mayCallResolve(): boolean {
    this.cachedMayCallResolve ??= MAY_CALL_RESOLVE.test(this.readSource() ?? '');
    return this.cachedMayCallResolve;
  }

  /** Whether the source has some text, if only in a comment. */
  mentions(text: string): boolean {
    return !!this.readSource()?.includes(text);
  }

  /** The names that the module exports, other than by `export *`. */
  get exportNames(): Set<string> {
    this.cachedExportNames ??= new Set(this.scanned().exports.map(({ name }) => name));
    return this.cachedExportNames;
  }

  /** Whether the whole source could be lexed, so that no export is missing. */
  get isFullyLexed(): boolean {
    return this.scanned().isFullyLexed;
  }

  get starSpecifiers(): string[] {
    return this.requests.filter(({ isStar }) => isStar).map(({ specifier }) => specifier as string);
  }

  /** Returns the requests that have this specifier. For undefined, it returns the computed `import()` calls. */
  requestsFor(specifier: string | undefined): ModuleRequest[] {
    return this.bySpecifier.get(specifier) ?? [];
  }

  /** Returns the export of this name, which tells the variable or the other module that it comes from. */
  originOf(exportName: string): Exported | undefined {
    this.exportsByName ??= new Map(this.scanned().exports.map((each) => [each.name, each]));
    return this.exportsByName.get(exportName);
  }

  /** Returns the names under which the module exports an imported name again. For undefined, that is the namespace. */
  reexportsOf(specifier: string, name: string | undefined): string[] {
    this.cachedMayReexportByName ??= !!this.scan || MAY_REEXPORT_BY_NAME.test(this.readSource() ?? '');
    if (!this.cachedMayReexportByName) return [];
    if (!this.reexports) {
      this.reexports = new Map();
      for (const { name: exported, from, local, namespaceOf } of this.scanned().exports) {
        const key = JSON.stringify([from ?? namespaceOf, local]);
        this.reexports.set(key, [...(this.reexports.get(key) ?? []), exported]);
      }
    }
    return this.reexports.get(JSON.stringify([specifier, name])) ?? [];
  }

  /** Returns true if a named import is certain to be a value, and cannot be a TypeScript type. */
  needsValue({ specifier }: ModuleRequest, name: string): boolean {
    if (this.language !== 'compiled') return this.language !== 'uncompiled';
    return !this.scanned().exports.some(({ from, local }) => from === specifier && local === name);
  }

  private asJavaScript(): string | undefined {
    const source = this.javaScript ?? this.readSource();
    if (source === undefined || this.javaScript !== undefined) return source;
    this.javaScript = this.language === 'stripped' || this.language === 'uncompiled' ? stripTypes(source) : source;
    return this.javaScript;
  }
}
