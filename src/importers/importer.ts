// What one module's text imports and exports, and what it does with the namespaces that it gets.

import { stripTypes } from '../platform/node/type-stripping.js';
import { scanModule } from './scan.js';
import { leadingImports, roughScan } from './statements/read-statements.js';
import type { DefaultUsage } from './statements/requests.js';
import {
  type Exported,
  emptyNamespaceUsage,
  type ModuleRequest,
  type ModuleScan,
  type NamespaceUsage,
  PASSED_ON,
  takesNamespace,
} from './statements/requests.js';
import { findDefaultUsages } from './usage/default-usage.js';
import { findNamespaceUsages } from './usage/namespace-usage.js';

/**
 * javascript  it runs as it is
 * stripped    TypeScript whose types Node strips: every name that it imports without `type` is a value
 * compiled    JavaScript that a hook made from TypeScript, which cannot tell whether a re-exported name is a type
 * uncompiled  TypeScript from which a hook may yet drop any name
 */
export type Language = 'javascript' | 'stripped' | 'compiled' | 'uncompiled';

/** `import.meta` that may be more than a location, or `mock.module()` of node:test. A comment can only add a match. */
const MAY_CALL_RESOLVE = /import\.meta(?!\.(?:url|dirname|filename|main)\b)|\.module\s*\(/;

export class Importer {
  readonly requests: ModuleRequest[];
  /** Whether it may resolve a specifier without importing it. */
  readonly mayCallResolve: boolean;
  private readonly language: Language;
  /** The text, until something other than its requests is asked for. */
  private scan: ModuleScan | string;
  private cachedExportNames: Set<string> | undefined;
  private readonly bySpecifier = new Map<string | undefined, ModuleRequest[]>();
  /** Kept only until the uses of its namespaces are known. */
  private source: string | undefined;
  private readonly findDefaultUsages: (() => Map<ModuleRequest, DefaultUsage>) | undefined;
  private defaultUsages: Map<ModuleRequest, DefaultUsage> | undefined;
  private namespaceUsages = new Map<ModuleRequest, NamespaceUsage>();

  /** `followsDefaults`: `defaultUseOf` will be asked. */
  constructor(source: string, language: Language = 'javascript', followsDefaults = false) {
    this.scan = source;
    const requests = leadingImports(source) ?? this.scanned().requests;
    this.requests = requests;
    this.language = language;
    this.mayCallResolve = MAY_CALL_RESOLVE.test(source);
    this.source = requests.some(takesNamespace) ? source : undefined;
    this.findDefaultUsages = followsDefaults ? () => findDefaultUsages(this.asJavaScript(source), requests) : undefined;
    for (const request of requests) {
      const same = this.bySpecifier.get(request.specifier);
      if (same) same.push(request);
      else this.bySpecifier.set(request.specifier, [request]);
    }
  }

  /** Reads what is left to read of the text's structure, and so lets go of the text. */
  scanned(): ModuleScan {
    const source = this.scan;
    if (typeof source !== 'string') return source;
    try {
      this.scan = scanModule(source);
    } catch {
      this.scan = roughScan(source);
    }
    return this.scan;
  }

  /** The names that it exports other than by `export *`. */
  get exportNames(): Set<string> {
    this.cachedExportNames ??= new Set(this.scanned().exports.map(({ name }) => name));
    return this.cachedExportNames;
  }

  /** Whether the whole text could be read, so that no export is missing. */
  get isExact(): boolean {
    return this.scanned().isExact;
  }

  get starSpecifiers(): string[] {
    return this.requests.filter(({ isStar }) => isStar).map(({ specifier }) => specifier as string);
  }

  /** The requests that have this specifier; without one, the computed `import()` calls. */
  requestsFor(specifier: string | undefined): ModuleRequest[] {
    return this.bySpecifier.get(specifier) ?? [];
  }

  originOf(exportName: string): Exported | undefined {
    return this.scanned().exports.find(({ name }) => name === exportName);
  }

  /** Whether a name in braces is certain to be a value. */
  needsValue({ specifier }: ModuleRequest, name: string): boolean {
    if (this.language !== 'compiled') return this.language !== 'uncompiled';
    return !this.scanned().exports.some(({ from, local }) => from === specifier && local === name);
  }

  private asJavaScript(source: string): string {
    return this.language === 'stripped' || this.language === 'uncompiled' ? stripTypes(source) : source;
  }

  /** Nothing, unless the use of a request's default import could fail on `module.exports`. */
  defaultUsageOf(request: ModuleRequest): DefaultUsage | undefined {
    if (!request.names.some(({ name }) => name === 'default')) return undefined;
    try {
      this.defaultUsages ??= this.findDefaultUsages?.();
    } catch {
      this.defaultUsages = new Map();
    }
    return this.defaultUsages?.get(request);
  }

  namespaceUsageOf(request: ModuleRequest): NamespaceUsage {
    if (!takesNamespace(request)) return emptyNamespaceUsage();
    try {
      if (this.source !== undefined)
        this.namespaceUsages = findNamespaceUsages(this.asJavaScript(this.source), this.requests);
    } catch {
      // JSX, for one, may be beyond the lexer.
    }
    this.source = undefined;
    return this.namespaceUsages.get(request) ?? { ...emptyNamespaceUsage(), ...PASSED_ON };
  }
}
