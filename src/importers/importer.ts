// Describes one importing module: what its source imports and exports, and what it does with the namespaces and default
// imports that it gets. Each answer is computed when it is first asked for, by the cheapest tokeniser that can give it.

import {
  type DefaultUsage,
  type Exported,
  emptyNamespaceUsage,
  type ModuleRequest,
  type ModuleScan,
  type NamespaceUsage,
  PASSED_ON,
  takesNamespace,
} from '../ast/requests.js';
import { stripTypes } from '../platform/node/type-stripping.js';
import { scanLeniently } from './scan.js';
import { leadingImports } from './statements/read-statements.js';
import { findDefaultUsages } from './usage/default-usage.js';
import { plainImportCalls } from './usage/import-calls.js';
import { findNamespaceUsages } from './usage/namespace-usage.js';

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
  private readonly language: Language;
  /**
   * This holds the source until something other than the requests is asked for, and the result of its scan from then
   * on.
   */
  private scan: ModuleScan | string;
  private cachedMayCallResolve: boolean | undefined;
  private cachedExportNames: Set<string> | undefined;
  private readonly bySpecifier = new Map<string | undefined, ModuleRequest[]>();
  /** We keep the source here only until the usage of its namespaces is known. */
  private source: string | undefined;
  private readonly findDefaultUsages: (() => Map<ModuleRequest, DefaultUsage>) | undefined;
  private defaultUsages: Map<ModuleRequest, DefaultUsage> | undefined;
  private namespaceUsages = new Map<ModuleRequest, NamespaceUsage>();

  /**
   * Pass `followsDefaults` if you will call `defaultUsageOf`. The importer then keeps its source for that. Pass `known`
   * if you have all its requests already.
   */
  constructor(source: string, language: Language = 'javascript', followsDefaults = false, known?: ModuleRequest[]) {
    this.scan = source;
    const requests =
      known ?? leadingImports(source, (start) => plainImportCalls(source, start)) ?? this.scanned().requests;
    this.requests = requests;
    this.language = language;
    this.source = requests.some(takesNamespace) ? source : undefined;
    this.findDefaultUsages = followsDefaults ? () => findDefaultUsages(this.asJavaScript(source), requests) : undefined;
    for (const request of requests) {
      const same = this.bySpecifier.get(request.specifier);
      if (same) same.push(request);
      else this.bySpecifier.set(request.specifier, [request]);
    }
  }

  /** Scans the whole source if that has not been done yet. `scan` then no longer holds on to the source. */
  scanned(): ModuleScan {
    if (typeof this.scan === 'string') {
      this.cachedMayCallResolve ??= MAY_CALL_RESOLVE.test(this.scan);
      this.scan = scanLeniently(this.scan);
    }
    return this.scan;
  }

  /** Whether the module may resolve a specifier without importing it. */
  get mayCallResolve(): boolean {
    this.cachedMayCallResolve ??= typeof this.scan === 'string' && MAY_CALL_RESOLVE.test(this.scan);
    return this.cachedMayCallResolve;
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
    return this.scanned().exports.find(({ name }) => name === exportName);
  }

  /** Returns true if a named import is certain to be a value, and cannot be a TypeScript type. */
  needsValue({ specifier }: ModuleRequest, name: string): boolean {
    if (this.language !== 'compiled') return this.language !== 'uncompiled';
    return !this.scanned().exports.some(({ from, local }) => from === specifier && local === name);
  }

  private asJavaScript(source: string): string {
    return this.language === 'stripped' || this.language === 'uncompiled' ? stripTypes(source) : source;
  }

  /** Returns how the request's default import is used, if that use could fail on `module.exports`. */
  defaultUsageOf(request: ModuleRequest): DefaultUsage | undefined {
    if (!request.names.some(({ name }) => name === 'default')) return undefined;
    try {
      this.defaultUsages ??= this.findDefaultUsages?.();
    } catch {
      // The lexer cannot read the source (JSX, say), so we know of no use.
      this.defaultUsages = new Map();
    }
    return this.defaultUsages?.get(request);
  }

  /** Returns what the module does with the namespace that it gets from `import * as ns` or `import()`. */
  namespaceUsageOf(request: ModuleRequest): NamespaceUsage {
    if (!takesNamespace(request)) return emptyNamespaceUsage();
    try {
      if (this.source !== undefined)
        this.namespaceUsages = findNamespaceUsages(this.asJavaScript(this.source), this.requests);
    } catch {
      // The lexer cannot read the source (JSX, say), so each namespace counts as passed on.
    }
    this.source = undefined;
    return this.namespaceUsages.get(request) ?? { ...emptyNamespaceUsage(), ...PASSED_ON };
  }
}
