// Walks a program's import graph from some files, and collects the findings in each module.

import { extname } from 'node:path';
import type { ModuleRequest } from '../../ast/requests.js';
import { messageOf } from '../../platform/diagnostics/errors.js';
import { isDeclarationPath, isScriptPath, isSourcePath, isUnreadSourcePath } from '../../platform/fs/extensions.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { isInGivenPackage, type Selection } from '../project/selection.js';
import { declaredFindings } from './declared-names.js';
import type { Finding, ResolvedRequest } from './finding.js';
import type { ImportCycles } from './import-cycles.js';
import { linksOf } from './link-findings.js';
import { asWarning, checkModule } from './module-findings.js';
import type { ProgramModules } from './program-modules.js';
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
}

/** Whether Node is certain to come to a target whenever it comes to its importer. */
function leadsNodeThere({ module, request }: ResolvedRequest): boolean {
  if (module.compilation.isBundled) return false;
  if (!request.isDynamic) return module.survives(request) === 'yes' || request.isExport;
  return !isInNodeModules(module.path) && !module.detailsOf(request).isGuarded;
}

export class ProgramWalk {
  private readonly result: WalkResult = {
    checkedCount: 0,
    ignoredCount: 0,
    findings: [],
    unresolved: [],
    skipped: [],
  };
  private readonly selection: Selection;
  private readonly exports: ProgramModules;
  private readonly cycles: ImportCycles;
  /** Node is certain to load these files. All in the second set are checked afterwards, and get only warnings. */
  private readonly certain = new Set<string>();
  private readonly uncertain = new Set<string>();

  constructor(selection: Selection, exports: ProgramModules, cycles: ImportCycles) {
    this.cycles = cycles;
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
    this.checkDeclarations();
    return this.result;
  }

  /** Declaration files do not run, so one that cannot be read is only named. */
  private checkDeclarations(): void {
    const { selection, exports, result } = this;
    const attempt = (file: string, find: () => Finding[]): void => {
      try {
        if (!selection.isIgnored(file) && !isInNodeModules(file)) result.findings.push(...find());
      } catch (error) {
        result.skipped.push({ file, reason: messageOf(error) });
      }
    };
    for (const file of selection.declarations) attempt(file, () => linksOf(exports.moduleAt(file), exports).findings);
    for (const [entry, file] of selection.typedEntries) attempt(file, () => declaredFindings(entry, file, exports));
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
    const links = checkModule(module, exports, this.cycles);
    for (const finding of links.findings) result.findings.push(isCertain ? finding : asWarning(finding));
    for (const request of links.unresolved) result.unresolved.push({ module, request });

    for (const resolved of links.resolved) this.follow(resolved.target, module, isCertain && leadsNodeThere(resolved));
    // A dependency's require() calls are many, and all but a few lead to CommonJS, which has nothing to check.
    if (isInNodeModules(module.path) && !isInGivenPackage(module.path, this.selection)) return;
    for (const { specifier } of module.summary.required) {
      const target = exports.resolver.resolve(module, specifier, 'require');
      if (target.kind === 'found') this.follow(target.path, module, isCertain && !module.compilation.isBundled);
    }
  }

  private follow(path: string, importer: SourceModule, isCertain: boolean): void {
    if (path.startsWith('node:') || isDeclarationPath(path) || !(isScriptPath(path) || isSourcePath(path))) return;
    // A bundler takes other builds of a package than Node, so what is wrong inside Node's says nothing about the app.
    if (importer.compilation.isBundled && isInNodeModules(path) && this.exports.formatOf(path) !== 'module') return;
    (isCertain ? this.certain : this.uncertain).add(path);
  }
}
