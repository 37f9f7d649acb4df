// Collects a module's names by following its re-exports from file to file. It asks the analyser where the lexer falls
// short.

import {
  Analyser,
  type Analysis,
  type AnalysisSettings,
  type MemberFacts,
  type ModuleFiles,
} from '../analyser/index.js';
import { scanModule } from '../imports/scan.js';
import { mayDefineGetter } from '../lexer/accessors.js';
import type { Lexed } from '../lexer/lex.js';
import { BUDGET_UNITS, Budget } from '../platform/budget.js';
import { withoutBOM } from '../platform/fs/package-json.js';
import { packageRoot } from '../platform/fs/packages.js';
import { inertBuiltIn } from '../platform/node/built-ins.js';
import type { Files } from '../resolve/files/files.js';
import { lineFinder } from '../text/lines.js';
import { MARKERS, MAX_NAMES } from '../text/names.js';
import { Reachability } from './reachability.js';
import type { ExportList, ListedName } from './result/export-list.js';

/** Says how a file was reached: as the entry, by `require()`, or by an `export *`, which passes on no default. */
type Route = 'entry' | 'require' | 'star';

/**
 * Each file may add a reason to doubt that all names have been found. All that an `ExportList` says of that follows from them.
 *
 * unproven     The lexer's result for a file is no proof, so `complete` takes the conservative pass.
 * extendable   There is a sign that other files add names, which only that pass would find.
 * unread       Something hints at names that were not found. That pass may yet prove that there are none.
 * unknowable   Some names are unknown for a reason that it cannot remove.
 */
type Doubt = 'unproven' | 'extendable' | 'unread' | 'unknowable';

/** Says what `module.exports` may be, besides an empty plain object. */
type Trait = 'inherits' | 'function' | 'not-plain';

/** An instance answers one call of `namesOf`. */
export class ExportGraph {
  /** Whether the answer took more than lexing the re-exported files, and so is worth caching. */
  wasCostly = false;
  private readonly files: Files;
  /** Without these, only the lexer is asked, and only for names. */
  private readonly settings: AnalysisSettings | undefined;
  private readonly budget: Budget;
  private readonly reachability: Reachability;
  private knownAnalyser: Analyser | undefined;
  private readonly found = new Map<string, ListedName>();
  /** These are the modules whose names count. The map grows while it is iterated. */
  private readonly queue = new Map<string, Route>();
  /** This counts, for each of those files, the `require()` calls and statements that re-export it. */
  private readonly reexportCounts = new Map<string, number>();
  /** These are the CommonJS files that no other CommonJS file re-exports. */
  private readonly roots: string[] = [];
  private readonly doubts = new Set<Doubt>();
  private readonly traits = new Set<Trait>();

  constructor(files: Files, settings?: AnalysisSettings, budget: Budget = new Budget()) {
    this.files = files;
    this.settings = settings;
    this.budget = budget;
    this.reachability = new Reachability(files, budget);
  }

  /** To decide `complete` can take the analyser's conservative pass. Without `decidesComplete` it is just false. */
  namesOf(entry: string, decidesComplete = false, entryRoute: Route = 'entry'): ExportList {
    this.queue.set(entry, entryRoute);
    this.reexportCounts.set(entry, 0);
    for (const [path, route] of this.queue) {
      try {
        this.visit(path, route);
      } catch (error) {
        if (route === 'entry') throw error;
        this.noteUnknownNames(route);
      }
    }
    const { doubts, traits } = this;
    const mayBeComplete = this.settings !== undefined && decidesComplete && this.isCommonJSComplete(entry);
    const complete = mayBeComplete && !doubts.has('unknowable');
    return {
      names: [...this.found.values()],
      complete,
      seemsComplete: complete || !(doubts.has('unread') || doubts.has('unknowable')),
      mayBeExtended: doubts.has('extendable') && !decidesComplete,
      inherits: traits.has('inherits'),
      mayBeFunction: traits.has('function'),
      isEmpty: complete && !traits.has('not-plain') && this.found.size === 0,
    };
  }

  membersOf(entry: string): Map<string, MemberFacts> {
    return this.analyser.membersOf(entry);
  }

  private get analyser(): Analyser {
    this.wasCostly = true;
    this.knownAnalyser ??= new Analyser(this.filesForAnalyser(), this.settings as AnalysisSettings, this.budget);
    return this.knownAnalyser;
  }

  private filesForAnalyser(): ModuleFiles {
    const { files, reachability, budget } = this;
    return {
      source: (path) => files.source(path),
      formatOf: (path) => files.info(path).format,
      resolve: (specifier, from) => reachability.resolve(specifier, from),
      namesOfRequired: (path) => {
        const graph = new ExportGraph(files, undefined, budget);
        const { names, seemsComplete } = graph.namesOf(path, false, 'require');
        return { names, complete: seemsComplete && graph.roots.length === 0 };
      },
      loadedBy: (path) => reachability.loadedBy(path),
      leadsBackTo: (path, packageRoots) => reachability.leadsBackTo(path, packageRoots),
    };
  }

  /** Whether it is certain that no name of the CommonJS files is missing. Names that turn up on the way are added. */
  private isCommonJSComplete(entry: string): boolean {
    if (this.roots.length === 0) return !this.doubts.has('unread');
    // If the lexer understood every file, it is enough that no other file can get at their exports.
    if (!this.doubts.has('unproven') && !this.doubts.has('unread')) {
      const isOutOfReach = this.reachability.areOutOfReach(entry, this.reexportCounts);
      this.wasCostly ||= this.files.contents.size > this.queue.size;
      if (isOutOfReach) return true;
    }
    const packageRoots = [...this.queue.keys()].map(packageRoot);
    const verdicts = this.roots.map((path) => {
      const { possibleNames, isProven, ...analysis } = this.analyser.runConservativePass(path, packageRoots);
      this.addAnalysis(isProven ? analysis : { ...analysis, inherits: false }, this.queue.get(path) as Route);
      return isProven && possibleNames.every((name) => this.found.has(name));
    });
    // With several roots behind an ES module, what they do to each other is not followed.
    return verdicts.every(Boolean) && (this.roots[0] === entry || this.roots.length === 1);
  }

  /** Notes a module whose names cannot be read. Behind a `require()`, the conservative pass may still do better. */
  private noteUnknownNames(route: Route): void {
    this.doubts.add('unread');
    if (route !== 'require') this.doubts.add('unknowable');
  }

  private add(entry: ListedName, route: Route): void {
    if (this.found.has(entry.name) || (route === 'star' && entry.name === 'default')) return;
    this.found.set(entry.name, entry);
  }

  private addAnalysis({ names, inherits, isPlain }: Analysis, route: Route): void {
    for (const entry of names) this.add({ ...entry, source: 'analyser' }, route);
    if (inherits) this.traits.add('inherits');
    if (!isPlain) this.traits.add('not-plain');
  }

  /** Queues the module that a file re-exports. */
  private follow(specifier: string, from: string, route: Route): void {
    const target = this.files.resolve(specifier, from, route === 'star' ? 'import' : 'require');
    if (target === undefined) {
      this.noteUnknownNames(route);
      return;
    }
    if (!target.startsWith('node:')) this.reexportCounts.set(target, (this.reexportCounts.get(target) ?? 0) + 1);
    if (!this.queue.has(target)) this.queue.set(target, route);
  }

  private visit(path: string, route: Route): void {
    if (path.startsWith('node:')) {
      this.visitBuiltIn(path, route);
      return;
    }
    const info = this.files.info(path);
    if (info.format === 'commonjs') this.visitCommonJS(path, info.extended, route);
    else if (info.format === 'module') this.visitESModule(path, route);
    else if (info.format === 'json') this.visitJSON(path, route);
    else if (info.format === 'unreadable') throw info.error;
    else this.noteUnknownNames(route);
  }

  private visitBuiltIn(path: string, route: Route): void {
    const builtIn = inertBuiltIn(path);
    // Any module may add to `process`.
    if (builtIn === undefined || builtIn === process) this.noteUnknownNames(route);
    this.traits.add('inherits');
    for (const name of Object.keys(builtIn ?? {})) this.add({ name, source: 'built-in', file: path }, route);
  }

  private visitJSON(path: string, route: Route): void {
    const source = this.files.source(path);
    this.traits.add('not-plain');
    if (!this.budget.trySpend(source.length >> 2)) {
      this.noteUnknownNames(route);
      return;
    }
    const value: unknown = JSON.parse(withoutBOM(source));
    if (typeof value !== 'object' || value === null) return;
    if (Array.isArray(value)) this.traits.add('inherits');
    const keys = Object.keys(value);
    if (keys.length > MAX_NAMES) this.doubts.add('unknowable');
    for (const name of keys.slice(0, MAX_NAMES))
      if (name.isWellFormed()) this.add({ name, source: 'json', file: path }, route);
  }

  private visitESModule(path: string, route: Route): void {
    const source = this.files.source(path);
    const { exports, requests } = scanModule(source);
    this.traits.add('not-plain');
    // With a marker, require() returns a value whose names are not the module's.
    if (route === 'require' && exports.some(({ name }) => MARKERS.includes(name))) {
      this.noteUnknownNames(route);
      return;
    }
    const lineAt = lineFinder(source);
    for (const { name, start } of exports)
      this.add({ name, source: 'es-module', file: path, line: lineAt(start) }, route);
    for (const { isStar, specifier } of requests) if (isStar) this.follow(specifier as string, path, 'star');
  }

  private visitCommonJS(path: string, lexed: Lexed, route: Route): void {
    const { findings } = lexed;
    const source = this.files.source(path);
    if (route !== 'require') this.roots.push(path);
    // The lexer lists both arms of `if (NODE_ENV === …) module.exports = … else …`, which is too many.
    const isLexerExact = lexed.complete && !(findings.assignments > 1 && source.includes('NODE_ENV'));
    const hasGettersToProbe = this.settings?.probesGetters ? mayDefineGetter(source) : undefined;
    if (!isLexerExact || findings.exportsEscape) this.doubts.add('unproven');
    if (this.settings && (!isLexerExact || hasGettersToProbe)) {
      const replacesLexer = this.addOptimisticPass(path, lexed, isLexerExact, route);
      if (replacesLexer) return;
    } else {
      if (!lexed.complete) this.doubts.add('unread');
      const isOpen = this.settings !== undefined && !this.doubts.has('extendable');
      if (isOpen && this.mayBeExtendedByOtherFiles(path, lexed)) this.doubts.add('extendable');
    }
    const asksAboutGetters = this.settings !== undefined && lexed.exports.length > 0;
    this.addLexerResult(path, lexed, asksAboutGetters && (hasGettersToProbe ?? mayDefineGetter(source)), route);
  }

  /** Adds the names that the analyser finds. Returns true if the lexer's result would add nothing that is right. */
  private addOptimisticPass(path: string, lexed: Lexed, isLexerExact: boolean, route: Route): boolean {
    const result = this.analyser.runOptimisticPass(path);
    this.addAnalysis(result, route);
    this.doubts.add('unproven');
    if (result.mayBeFunction) this.traits.add('function');
    if (result.mayBeExtended) this.doubts.add('extendable');
    if (!isLexerExact && !result.seemsComplete) this.doubts.add('unread');
    return result.seemsComplete || (result.isFinished && !lexed.complete);
  }

  private addLexerResult(
    path: string,
    { exports, reexports, findings }: Lexed,
    hasGetters: boolean,
    route: Route,
  ): void {
    if (findings.inherits) this.traits.add('inherits');
    if (findings.assignments > 0) this.traits.add('not-plain');
    const mayHaveSideEffects = hasGetters || undefined;
    for (const { name, line } of exports) {
      const isHiddenGetter = findings.hiddenGetters?.has(name);
      this.add({ name, source: 'lexer', file: path, line, mayHaveSideEffects, isHiddenGetter }, route);
    }
    for (const { specifier } of reexports) this.follow(specifier, path, 'require');
  }

  /** Looks for `require('./plugin');`, or for `module.exports = require('./core')` beside other files of the package. */
  private mayBeExtendedByOtherFiles(path: string, { reexports, findings }: Lexed): boolean {
    // In a barrel of many thousand files, the budget is kept for the names themselves.
    if (this.budget.left < BUDGET_UNITS / 2) return false;
    const isOwn = (specifier: string): boolean => specifier.startsWith('.');
    const { specifiers, hasBareRequire } = this.reachability.requireUsageOf(path);
    const reexported = reexports.filter(({ specifier }) => isOwn(specifier)).length;
    const sharesObject = reexported > 0 && findings.assignments > 0;
    const requiresOthers = specifiers.filter(isOwn).length > reexported;
    return hasBareRequire || (sharesObject && (findings.exportsEscape || requiresOthers));
  }
}
