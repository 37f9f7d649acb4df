// Holds what is known about one script: its format, its imports and exports, and what it does with them.

import { type ModuleSummary, type RequestDetails, summarise } from '../../ast/project-source/summary.js';
import type { Use } from '../../ast/project-source/uses.js';
import type { Exported, ModuleRequest } from '../../ast/requests.js';
import { scanLeniently } from '../../imports/scan.js';
import { isDeclarationPath } from '../../platform/fs/extensions.js';
import { lineFinder } from '../../text/lines.js';
import { type Compilation, followsNode, hiddenUsesFor } from '../project/compilation.js';
import type { SourceFile } from '../project/source-file.js';

const NO_DETAILS: RequestDetails = { uses: new Map(), hasAssertKeyword: false, isGuarded: false, hasOnlyTypes: false };

const isValue = ({ meaning }: Use): boolean => meaning === 'value';

/**
 * The project's own files are parsed at once. Installed JavaScript is only lexed, which is enough for its imports and
 * exports, and is parsed when a question needs the tree.
 */
export class SourceModule {
  readonly path: string;
  readonly file: SourceFile;
  readonly compilation: Compilation;
  readonly requests: ModuleRequest[];
  readonly exports: Exported[];
  /** This is the format that the source is written in. `compilation` says whether it reaches Node so. */
  readonly syntax: 'module' | 'commonjs';
  private knownSummary: ModuleSummary | undefined;
  private exportsByName: Map<string, Exported> | undefined;
  private lineFinder: ((position: number) => number) | undefined;

  /** Throws if the file cannot be parsed. `prefersLexer` is set for installed JavaScript. */
  constructor(file: SourceFile, compilation: Compilation, prefersLexer = false) {
    this.path = file.path;
    this.file = file;
    this.compilation = compilation;
    const scan = prefersLexer ? scanLeniently(this.file.source) : undefined;
    const { requests, exports } = scan?.isFullyLexed ? scan : this.summary;
    this.requests = requests;
    this.exports = exports;
    const hasModuleSyntax =
      this.knownSummary?.hasModuleSyntax ?? (exports.length > 0 || requests.some(({ isDynamic }) => !isDynamic));
    this.syntax = hasModuleSyntax ? 'module' : 'commonjs';
  }

  /** Throws if the file cannot be parsed. */
  get summary(): ModuleSummary {
    this.knownSummary ??= summarise(this.path, this.file.source, hiddenUsesFor(this.compilation));
    return this.knownSummary;
  }

  get isTypeScript(): boolean {
    return this.knownSummary?.isTypeScript ?? false;
  }

  /** Says who resolves its specifiers. Node cannot run JSX, even in a .js file, so some other tool may. */
  get resolvedBy(): Compilation['resolvedBy'] {
    const { resolvedBy, tsconfig } = this.compilation;
    const isCompiledByTSC = this.isTypeScript && tsconfig !== undefined;
    return resolvedBy === 'node' && this.knownSummary?.hasJSX && !isCompiledByTSC ? 'maybe-node' : resolvedBy;
  }

  /** Whether Node gets the file as an ES module. */
  get runsAsModule(): boolean {
    if (this.compilation.importsBecomeRequire) return false;
    return this.syntax === 'module' || this.compilation.declaredFormat === 'module';
  }

  /** Whether tsc resolves the file's specifiers as Node resolves an `import`, even those that only types need. */
  get isResolvedAsNodeByTSC(): boolean {
    const { tsconfig, declaredFormat } = this.compilation;
    return this.isTypeScript && !!tsconfig && followsNode(tsconfig.options) && declaredFormat === 'module';
  }

  lineAt(position: number): number {
    this.lineFinder ??= lineFinder(this.file.source);
    return this.lineFinder(position);
  }

  exportNamed(name: string): Exported | undefined {
    this.exportsByName ??= new Map(this.exports.map((each) => [each.name, each]));
    return this.exportsByName.get(name);
  }

  detailsOf(request: ModuleRequest): RequestDetails {
    return this.summary.details.get(request.start) ?? NO_DETAILS;
  }

  /** Returns the uses of an imported variable. Without a name, it returns those of the request's namespace. */
  usesOf(request: ModuleRequest, variable = request.namespace ?? ''): Use[] {
    return this.detailsOf(request).uses.get(variable) ?? [];
  }

  /** Says what an imported name is needed as. In TypeScript, `export { A }` passes on a value or a type alike. */
  needOf(request: ModuleRequest, variable: string): 'value' | 'either' | 'none' {
    if (!this.isTypeScript) return 'value';
    if (request.isExport) return 'either';
    const uses = this.usesOf(request, variable);
    if (uses.some(isValue)) return 'value';
    return uses.some(({ meaning }) => meaning === 'either') ? 'either' : 'none';
  }

  /** Says whether a request is still there when the file runs. A compiler drops a statement that has only types. */
  survives(request: ModuleRequest): 'yes' | 'maybe' | 'no' {
    if (request.isTypeOnly || isDeclarationPath(this.path)) return 'no';
    const variables = [...request.names.map(({ alias }) => alias), request.namespace ?? []].flat();
    if (!this.isTypeScript || request.isDynamic || request.isStar) return 'yes';
    if (variables.length === 0 && !this.detailsOf(request).hasOnlyTypes) return 'yes';
    const needs = variables.map((variable) => this.needOf(request, variable));
    const { keepsUnusedImports } = this.compilation;
    if (needs.includes('value') || keepsUnusedImports === 'yes') return 'yes';
    return needs.includes('either') ? 'maybe' : keepsUnusedImports;
  }

  becomesRequire({ isDynamic }: ModuleRequest): boolean {
    return isDynamic ? this.compilation.importCallsBecomeRequire : this.compilation.importsBecomeRequire;
  }
}
