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
