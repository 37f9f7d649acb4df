// These types describe what the analyser's caller gives it.

/** The analyser reads files only through these functions. Each throws if its file cannot be read. */
export interface ModuleFiles {
  source(path: string): string;
  formatOf(path: string): string;
  /** Returns the path of a file or the `node:` name of a built-in module, and undefined if there is none. */
  resolve(specifier: string, from: string): string | undefined;
  /** Returns the names of the object that `require()` returns for an ES module. */
  namesOfRequired(path: string): { names: { name: string }[]; complete: boolean };
  /** Returns the files that a file's source may load, and undefined if it may reach any module. */
  loadedBy(path: string): string[] | undefined;
  /** Returns true if a file of another package shows a way back to one of these packages, as a plugin does. */
  leadsBackTo(path: string, packageRoots: ReadonlySet<string>): boolean;
}

export interface AnalysisSettings {
  /** The module sees this as `process.env.NODE_ENV`. */
  nodeEnv: string | undefined;
  /** If this is true, `window`, `document` and `process.browser` may exist. Otherwise they do not. */
  mayBeBrowser: boolean;
  /** If this is true, the optimistic pass runs the exported getters to find those that throw. */
  probesGetters: boolean;
}
