// Walks a program's import graph from some files, and collects the findings in each module.

import { extname } from 'node:path';
import type { ModuleRequest } from '../ast/requests.js';
import { messageOf } from '../platform/diagnostics/errors.js';
import { isDeclarationPath, isScriptPath, isSourcePath, isUnreadSourcePath } from '../platform/fs/extensions.js';
import { isInNodeModules } from '../platform/fs/packages.js';
import { isInGivenPackage, type Selection } from '../project/selection.js';
import type { Finding, ResolvedRequest } from './finding.js';
import { linksOf } from './link-findings.js';
import type { ModuleExports } from './module-exports.js';
import { formatFindings, usageFindings } from './runtime-findings.js';
import type { SourceModule } from './source-module.js';

export interface SkippedFile {
  file: string;
  reason: string;
  /** This is set if the file is broken, and not merely of a kind that we do not read. */
  error?: Error;
}

export interface WalkResult {
  checkedCount: number;
  ignoredCount: number;
  findings: Finding[];
  unresolved: { module: SourceModule; request: ModuleRequest }[];
  skipped: SkippedFile[];
  /** This has the files that each module imports statically. */
  staticImports: Map<string, string[]>;
}

/** Whether Node is certain to come to a target whenever it comes to its importer. */
function leadsNodeThere({ module, request }: ResolvedRequest): boolean {
  if (module.compilation.isBundled) return false;
  if (!request.isDynamic) return module.survives(request) === 'yes' || request.isExport;
  return !isInNodeModules(module.path) && !module.detailsOf(request).isGuarded;
}

export class Walk {
  private readonly result: WalkResult = {
    checkedCount: 0,
    ignoredCount: 0,
    findings: [],
    unresolved: [],
    skipped: [],
    staticImports: new Map(),
  };
  private readonly selection: Selection;
  private readonly exports: ModuleExports;
  /** Node is certain to load these files. All in the second set are checked afterwards, and get only warnings. */
  private readonly certain = new Set<string>();
  private readonly uncertain = new Set<string>();

  constructor(selection: Selection, exports: ModuleExports) {
    this.selection = selection;
    this.exports = exports;
  }

  /** `onProgress` is told how many files are done, and how many have been found so far. */
  run(onProgress: (done: number, found: number) => void): WalkResult {
    for (const path of this.selection.files) this.certain.add(path);
    let done = 0;
    for (const queue of [this.certain, this.uncertain]) {
      for (const path of queue) {
        if (queue === this.uncertain && this.certain.has(path)) continue;
        onProgress(done++, this.certain.size + this.uncertain.size);
        this.visit(path, queue === this.certain);
      }
    }
    return this.result;
  }

  private visit(file: string, isCertain: boolean): void {
    const { result } = this;
    if (this.selection.isIgnored(file)) result.ignoredCount++;
    else if (isUnreadSourcePath(file)) result.skipped.push({ file, reason: `${extname(file)} files are not read` });
    else if (isDeclarationPath(file)) result.skipped.push({ file, reason: 'it has only types' });
    else {
      try {
        this.check(this.exports.moduleAt(file), isCertain);
        result.checkedCount++;
      } catch (error) {
        result.skipped.push({ file, reason: messageOf(error), error: isCertain ? (error as Error) : undefined });
      }
    }
  }

  private check(module: SourceModule, isCertain: boolean): void {
    const { exports, result } = this;
    const links = linksOf(module, exports);
    const findings = [
      ...formatFindings(module),
      ...links.findings,
      ...links.resolved.flatMap((resolved) => usageFindings(resolved, exports)),
    ];
    const reachesNode = isCertain && !module.compilation.isBundled;
    for (const finding of findings.sort((one, other) => one.position - other.position))
      result.findings.push(reachesNode ? finding : { ...finding, isCertain: false });
    for (const request of links.unresolved) result.unresolved.push({ module, request });

    const statements = links.resolved.filter(({ request }) => !request.isDynamic);
    result.staticImports.set(
      module.path,
      statements.map(({ target }) => target),
    );
    for (const resolved of links.resolved) this.follow(resolved.target, module, isCertain && leadsNodeThere(resolved));
    // A dependency's require() calls are many, and all but a few lead to CommonJS, which has nothing to check.
    if (isInNodeModules(module.path) && !isInGivenPackage(module.path, this.selection)) return;
    for (const specifier of module.summary.required) {
      const target = exports.resolver.resolve(module, specifier, 'require');
      if (target.kind === 'found') this.follow(target.path, module, reachesNode);
    }
  }

  private follow(path: string, importer: SourceModule, isCertain: boolean): void {
    if (path.startsWith('node:') || isDeclarationPath(path) || !(isScriptPath(path) || isSourcePath(path))) return;
    // A bundler takes other builds of a package than Node, so what is wrong inside Node's says nothing about the app.
    if (importer.compilation.isBundled && isInNodeModules(path) && this.exports.formatOf(path) !== 'module') return;
    (isCertain ? this.certain : this.uncertain).add(path);
  }
}
