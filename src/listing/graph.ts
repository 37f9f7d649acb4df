// Follows re-exports from file to file, and asks the analyser where the lexer falls short.

import type { AnalysisSettings } from '../analyser/index.js';
import { inertBuiltIn } from '../built-ins.js';
import { scanModule } from '../importers/scan.js';
import type { Lexed } from '../lexer/lex.js';
import { lineFinder } from '../lines.js';
import { withoutBOM } from '../packages.js';
import { loadPart } from '../parts.js';
import type { Files } from './files.js';
import type { ListedName, Names } from './listing.js';

export const GETTER = /[{,]\s*["']?get["']?\s*[:(,}]|\bget\s+[\w$"'[][^\s(]*\s*\(\s*\)\s*\{|Getter__/;

/** How a file was reached: as the entry, by `require()`, or by an `export *`, which passes no default on. */
type Route = 'entry' | 'require' | 'star';

/** `module.exports = require('./core'); require('./plugin');` where the plugin may add to the core's object. */
function mayBeExtended({ reexports, findings }: Lexed, text: string): boolean {
  const own = reexports.filter(({ specifier }) => specifier.startsWith('.')).length;
  return own > 0 && findings.assignments > 0 && (text.match(/\brequire\s*\(\s*["']\./g)?.length ?? 0) > own;
}

export class ExportGraph {
  usedAnalyser = false;
  private readonly files: Files;
  /** Without these, the lexer alone is asked. */
  private readonly settings: AnalysisSettings | undefined;
  private readonly found = new Map<string, ListedName>();
  private readonly queue = new Map<string, Route>();
  private complete = true;
  private inherits = false;
  private mayBeFunction = false;
  private isEmpty = true;

  constructor(files: Files, settings?: AnalysisSettings) {
    this.files = files;
    this.settings = settings;
  }

  namesOf(entry: string, entryRoute: Route = 'entry'): Names {
    this.queue.set(entry, entryRoute);
    for (const [path, route] of this.queue) {
      try {
        this.visit(path, route);
      } catch (error) {
        if (route === 'entry') throw error;
        this.complete = false;
      }
    }
    const { complete, inherits, mayBeFunction } = this;
    return {
      names: [...this.found.values()],
      complete,
      inherits,
      mayBeFunction,
      isEmpty: complete && this.isEmpty && this.found.size === 0,
    };
  }

  private add(entry: ListedName, route: Route): void {
    if (!this.found.has(entry.name) && !(route === 'star' && entry.name === 'default'))
      this.found.set(entry.name, entry);
  }

  private follow(specifier: string, from: string, route: Route): void {
    const target = this.files.resolve(specifier, from, route === 'star' ? 'import' : 'require');
    if (target === undefined) this.complete = false;
    else if (!this.queue.has(target)) this.queue.set(target, route);
  }

  private visit(path: string, route: Route): void {
    if (path.startsWith('node:')) {
      const builtIn = inertBuiltIn(path);
      this.complete &&= builtIn !== undefined;
      this.inherits = true;
      for (const name of Object.keys(builtIn ?? {})) this.add({ name, source: 'built-in', file: path }, route);
      return;
    }
    const facts = this.files.facts(path);
    if (facts.format === 'commonjs') this.visitCommonJS(path, facts.extended, route);
    else if (facts.format === 'module') this.visitModule(path, route);
    else if (facts.format === 'json') this.visitJSON(path, route);
    else if (facts.format === 'unreadable') throw facts.error;
    else this.complete = false;
  }

  private visitJSON(path: string, route: Route): void {
    const value: unknown = JSON.parse(withoutBOM(this.files.text(path)));
    this.isEmpty = false;
    if (typeof value !== 'object' || value === null) return;
    this.inherits ||= Array.isArray(value);
    for (const name of Object.keys(value))
      if (name.isWellFormed()) this.add({ name, source: 'json', file: path }, route);
  }

  private visitModule(path: string, route: Route): void {
    const text = this.files.text(path);
    const { exports, requests } = scanModule(text);
    this.isEmpty = false;
    if (route === 'require' && exports.some(({ name }) => name === 'module.exports' || name === '__cjsUnwrapDefault')) {
      // A marker picks the value that require() returns, and its names are not the module's.
      this.complete = false;
      return;
    }
    const lineAt = lineFinder(text);
    for (const { name, start } of exports)
      this.add({ name, source: 'es-module', file: path, line: lineAt(start) }, route);
    for (const { isStar, specifier } of requests) if (isStar) this.follow(specifier as string, path, 'star');
  }

  private visitCommonJS(path: string, lexed: Lexed, route: Route): void {
    const { findings } = lexed;
    const text = this.files.text(path);
    // The lexer lists both arms of a branch. Where NODE_ENV picks one, that is too many.
    const isExact =
      lexed.complete && !(findings.assignments > 1 && text.includes('NODE_ENV')) && !mayBeExtended(lexed, text);
    const hasGetters = this.settings?.probesGetters && GETTER.test(text);
    if ((!isExact || hasGetters) && this.settings) {
      this.usedAnalyser = true;
      const namesOfRequired = (target: string): Names => new ExportGraph(this.files).namesOf(target, 'require');
      const analysed = loadPart('analyser').analyseFile(path, this.files, this.settings, namesOfRequired);
      for (const entry of analysed.names) this.add(entry, route);
      this.inherits ||= analysed.inherits;
      this.mayBeFunction ||= !!analysed.mayBeFunction;
      this.isEmpty &&= analysed.isEmpty;
      if (analysed.complete || !isExact) this.complete &&= analysed.complete;
      if (analysed.complete || (analysed.isFinished && !lexed.complete)) return;
    } else {
      this.complete &&= lexed.complete;
    }
    this.inherits ||= findings.inherits;
    this.isEmpty &&= findings.assignments === 0;
    const mayWork = GETTER.test(text) || undefined;
    for (const { name, line } of lexed.exports) {
      this.add({ name, source: 'lexer', file: path, line, mayWork, isHidden: findings.guarded?.has(name) }, route);
    }
    for (const { specifier } of lexed.reexports) this.follow(specifier, path, 'require');
  }
}
