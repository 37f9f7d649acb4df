// What the core has to know about a bundler to find the names that an entry point's bundle lacks.

import type { RequestKind } from '../../resolve/files/files.js';

export interface ModuleExportNames {
  exportNames: Set<string>;
  starSpecifiers: string[];
}

/** `File` is the bundler's own description of a file. */
export interface Bundler<File extends { path: string } = { path: string }> {
  /** This is the value of `process.env.NODE_ENV` in the bundle, if the build settles it. */
  nodeEnv: string | undefined;
  mayBeBrowser: boolean;
  /** Returns undefined unless the specifier leads to a file on disk that goes into the bundle. */
  resolve(specifier: string, importer: string, kind: RequestKind): Promise<File | undefined>;
  /** Returns what an ES module exports at run time. Its source may have types or JSX. */
  exportNamesOf(path: string, source: string): Promise<ModuleExportNames>;
}
