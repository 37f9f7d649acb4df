// Follows re-exports from file to file, and asks the analyser where the lexer falls short.

import type { Analysis, AnalysisSettings, ModuleFiles } from '../analyser/index.js';
import { Analyser } from '../analyser/index.js';
import type { Files } from '../files/files.js';
import { scanModule } from '../importers/scan.js';
import { mayDefineGetter } from '../lexer/accessors.js';
import type { Lexed } from '../lexer/lex.js';
import { BUDGET_UNITS, Budget } from '../platform/budget.js';
import { packageRoot, withoutBOM } from '../platform/fs/packages.js';
import { inertBuiltIn } from '../platform/node/built-ins.js';
import { lineFinder } from '../platform/syntax/lines.js';
import { MARKERS, MAX_NAMES } from '../platform/syntax/names.js';
import { Reach } from './reachability.js';
import type { ExportList, ListedName } from './result/export-list.js';

/** How a file was reached: as the entry, by `require()`, or by an `export *`, which passes no default on. */
type Route = 'entry' | 'require' | 'star';

export class ExportGraph {
  /** Whether the answer took more than lexing the files that are re-exported. */
  wasCostly = false;
  private readonly files: Files;
  /** Without these, the lexer alone is asked, and only for names. */
  private readonly settings: AnalysisSettings | undefined;
  private readonly budget: Budget;
  private readonly reach: Reach;
  private knownAnalyser: Analyser | undefined;
  private readonly found = new Map<string, ListedName>();
  private readonly queue = new Map<string, Route>();
  /** For each module whose names count, how many requests re-export it. */
  private readonly reexports = new Map<string, number>();
  /** The CommonJS files that no other CommonJS file re-exports. */
  private readonly roots: string[] = [];
  /** A part that is no CommonJS is not known in full. */
  private hasGap = false;
  private seemsComplete = true;
  /** The lexer's word on some file is not enough for a promise, whatever the files around it do. */
  private needsAnalyser = false;
  /** There is a sign that other files add names. */
  private mayBeExtended = false;
  private inherits = false;
  private mayBeFunction = false;
  private isPlain = true;

  constructor(files: Files, settings?: AnalysisSettings, budget: Budget = new Budget()) {
    this.files = files;
    this.settings = settings;
    this.budget = budget;
    this.reach = new Reach(files, budget);
  }

  /** Without `needsProof`, `complete` is false. */
  namesOf(entry: string, needsProof = false, entryRoute: Route = 'entry'): ExportList {
    this.queue.set(entry, entryRoute);
    this.reexports.set(entry, 0);
    for (const [path, route] of this.queue) {
      try {
        this.visit(path, route);
      } catch (error) {
        if (route === 'entry') throw error;
        this.noteGap(route);
      }
    }
    const isProven = this.settings !== undefined && needsProof && this.prove(entry);
    const complete = isProven && !this.hasGap;
    return {
      names: [...this.found.values()],
      complete,
      seemsComplete: complete || (this.seemsComplete && !this.hasGap),
      mayBeExtended: this.mayBeExtended && !needsProof,
      inherits: this.inherits,
      mayBeFunction: this.mayBeFunction,
      isEmpty: complete && this.isPlain && this.found.size === 0,
    };
  }

  private get analyser(): Analyser {
    this.wasCostly = true;
    this.knownAnalyser ??= new Analyser(this.sources(), this.settings as AnalysisSettings, this.budget);
    return this.knownAnalyser;
  }

  private sources(): ModuleFiles {
    const { files, reach, budget } = this;
    return {
      source: (path) => files.source(path),
      formatOf: (path) => files.info(path).format,
      resolve: (specifier, from) => reach.resolve(specifier, from),
      namesOfRequired: (path) => {
        const graph = new ExportGraph(files, undefined, budget);
        const { names, seemsComplete } = graph.namesOf(path, false, 'require');
        return { names, complete: seemsComplete && graph.roots.length === 0 };
      },
      loadedBy: (path) => reach.loadedBy(path),
      leadsBackTo: (path, packageRoots) => reach.leadsBackTo(path, packageRoots),
    };
  }

  /** Whether no name of the CommonJS files is missing. Names that turn up on the way are added. */
  private prove(entry: string): boolean {
    if (this.roots.length === 0) return this.seemsComplete;
    if (!this.needsAnalyser && this.seemsComplete) {
      const isLeftAlone = this.reach.leavesAlone(entry, this.reexports);
      this.wasCostly ||= this.files.contents.size > this.queue.size;
      if (isLeftAlone) return true;
    }
    const owners = [...this.queue.keys()].map(packageRoot);
    const verdicts = this.roots.map((path) => {
      const { possibleNames, isProven, ...analysis } = this.analyser.runConservativePass(path, owners);
      this.take(isProven ? analysis : { ...analysis, inherits: false }, this.queue.get(path) as Route);
      return isProven && possibleNames.every((name) => this.found.has(name));
    });
    // What an ES module does between its imports is not followed.
    return verdicts.every(Boolean) && (this.roots[0] === entry || this.roots.length === 1);
  }

  private noteGap(route: Route): void {
    this.seemsComplete = false;
    this.hasGap ||= route !== 'require';
  }

  private add(entry: ListedName, route: Route): void {
    if (this.found.has(entry.name) || (route === 'star' && entry.name === 'default')) return;
    this.found.set(entry.name, entry);
  }

  private take({ names, inherits, isPlain }: Analysis, route: Route): void {
    for (const entry of names) this.add({ ...entry, source: 'analyser' }, route);
    this.inherits ||= inherits;
    this.isPlain &&= isPlain;
  }

  private follow(specifier: string, from: string, route: Route): void {
    const target = this.files.resolve(specifier, from, route === 'star' ? 'import' : 'require');
    if (target === undefined) {
      this.noteGap(route);
      return;
    }
    if (!target.startsWith('node:')) this.reexports.set(target, (this.reexports.get(target) ?? 0) + 1);
    if (!this.queue.has(target)) this.queue.set(target, route);
  }

  private visit(path: string, route: Route): void {
    if (path.startsWith('node:')) {
      this.visitBuiltIn(path, route);
      return;
    }
    const facts = this.files.info(path);
    if (facts.format === 'commonjs') this.visitCommonJS(path, facts.extended, route);
    else if (facts.format === 'module') this.visitModule(path, route);
    else if (facts.format === 'json') this.visitJSON(path, route);
    else if (facts.format === 'unreadable') throw facts.error;
    else this.noteGap(route);
  }

  private visitBuiltIn(path: string, route: Route): void {
    const builtIn = inertBuiltIn(path);
    // Any module may add to `process`.
    if (builtIn === undefined || builtIn === process) this.noteGap(route);
    this.inherits = true;
    for (const name of Object.keys(builtIn ?? {})) this.add({ name, source: 'built-in', file: path }, route);
  }

  private visitJSON(path: string, route: Route): void {
    const text = this.files.source(path);
    this.isPlain = false;
    if (!this.budget.trySpend(text.length >> 2)) {
      this.noteGap(route);
      return;
    }
    const value: unknown = JSON.parse(withoutBOM(text));
    if (typeof value !== 'object' || value === null) return;
    this.inherits ||= Array.isArray(value);
    const keys = Object.keys(value);
    this.hasGap ||= keys.length > MAX_NAMES;
    for (const name of keys.slice(0, MAX_NAMES))
      if (name.isWellFormed()) this.add({ name, source: 'json', file: path }, route);
  }

  private visitModule(path: string, route: Route): void {
    const text = this.files.source(path);
    const { exports, requests } = scanModule(text);
    this.isPlain = false;
    // A marker picks the value that require() returns, and its names are not the module's.
    if (route === 'require' && exports.some(({ name }) => MARKERS.includes(name))) {
      this.noteGap(route);
      return;
    }
    const lineAt = lineFinder(text);
    for (const { name, start } of exports)
      this.add({ name, source: 'es-module', file: path, line: lineAt(start) }, route);
    for (const { isStar, specifier } of requests) if (isStar) this.follow(specifier as string, path, 'star');
  }

  private visitCommonJS(path: string, lexed: Lexed, route: Route): void {
    const { findings } = lexed;
    const text = this.files.source(path);
    if (route !== 'require') this.roots.push(path);
    // The lexer lists both arms of a branch. Where NODE_ENV picks one, that is too many.
    const isExact = lexed.complete && !(findings.assignments > 1 && text.includes('NODE_ENV'));
    const probedGetters = this.settings?.probesGetters ? mayDefineGetter(text) : undefined;
    this.needsAnalyser ||= !isExact || findings.isHandledElsewhere;
    if (this.settings && (!isExact || probedGetters)) {
      const sketch = this.analyser.runOptimisticPass(path);
      this.take(sketch, route);
      this.needsAnalyser = true;
      this.mayBeFunction ||= sketch.mayBeFunction;
      this.mayBeExtended ||= sketch.mayBeExtended;
      if (!isExact) this.seemsComplete &&= sketch.seemsComplete;
      if (sketch.seemsComplete || (sketch.isFinished && !lexed.complete)) return;
    } else {
      this.seemsComplete &&= lexed.complete;
      this.mayBeExtended ||= this.settings !== undefined && this.showsExtension(path, lexed);
    }
    this.inherits ||= findings.inherits;
    this.isPlain &&= findings.assignments === 0;
    const needsGetters = this.settings !== undefined && lexed.exports.length > 0;
    const mayHaveSideEffects = (needsGetters && (probedGetters ?? mayDefineGetter(text))) || undefined;
    for (const { name, line } of lexed.exports)
      this.add(
        { name, source: 'lexer', file: path, line, mayHaveSideEffects, isHiddenGetter: findings.guarded?.has(name) },
        route,
      );
    for (const { specifier } of lexed.reexports) this.follow(specifier, path, 'require');
  }

  /** `require('./plugin');`, or `module.exports = require('./core')` beside further files that may add to that. */
  private showsExtension(path: string, { reexports, findings }: Lexed): boolean {
    // In a barrel of many thousand files, the names themselves come first.
    if (this.budget.left < BUDGET_UNITS / 2) return false;
    const isOwn = (specifier: string): boolean => specifier.startsWith('.');
    const { specifiers, hasBareRequire } = this.reach.requireUsageOf(path);
    const reexported = reexports.filter(({ specifier }) => isOwn(specifier)).length;
    const sharesObject = reexported > 0 && findings.assignments > 0;
    return (
      hasBareRequire || (sharesObject && (findings.isHandledElsewhere || specifiers.filter(isOwn).length > reexported))
    );
  }
}
