// What the analyser is given, and what it answers.

/** The files around a module. Each function throws where its file cannot be read. */
export interface ModuleFiles {
  source(path: string): string;
  formatOf(path: string): string;
  /** Gives the path of a file or the `node:` name of a built-in module; nothing for a target that is missing. */
  resolve(specifier: string, from: string): string | undefined;
  /** The names of what `require()` returns for an ES module. */
  namesOfRequired(path: string): { names: { name: string }[]; complete: boolean };
  /** The files that a file's text may load. Nothing, where it may get at any module. */
  loadedBy(path: string): string[] | undefined;
  /** Whether a file of another package shows a way back to one of these packages, as a plugin does. */
  leadsBackTo(path: string, packageRoots: ReadonlySet<string>): boolean;
}

export interface AnalysisSettings {
  nodeEnv: string | undefined;
  mayBeBrowser: boolean;
  probesGetters: boolean;
}

export interface FoundName {
  name: string;
  /** The file and line that define the name, where they are known. */
  file?: string;
  line?: number;
  /** An accessor that is not enumerable. It is read only for an importer that asks for it. */
  isHiddenGetter?: boolean;
  /** It may be a getter that does work. */
  mayHaveSideEffects?: boolean;
  /** Known not to be enumerable, as a static method is. */
  isNonEnumerable?: boolean;
  /** An enumerable getter that is certain to throw. Set only under `probesGetters`. */
  throws?: boolean;
}

export interface Analysis {
  names: FoundName[];
  /** Whether the exports object may have a prototype with further names. */
  inherits: boolean;
  mayBeFunction: boolean;
  /** `module.exports` is a plain object. */
  isPlain: boolean;
}

export interface OptimisticResult extends Analysis {
  /** False where it was cut short, so that even names which the lexer sees may be missing. */
  isFinished: boolean;
  /** Nothing that it followed hints at a further name. That is no promise. */
  seemsComplete: boolean;
  /** Files that it did not run, or ran out of order, may well add names. */
  mayBeExtended: boolean;
}

export interface ConservativeResult extends Analysis {
  /** The module has no own name besides `names` and `possibleNames`. */
  isProven: boolean;
  /** Names that a function sets of which it is not known whether it is called. */
  possibleNames: string[];
}
