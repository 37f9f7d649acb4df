// Decides which installed files Vite has to process, because Node cannot load them. Each file is loaded by only one of
// the two, so that no module exists twice. One instance serves one environment of Vite's.

import { normalize } from 'node:path';
import { BUNDLER_ACCEPTS, type Loadability, moduleGraphOf } from '../../src/lint/checking/loadability.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { packageName, packageRoot } from '../../src/platform/fs/packages.js';
import type { Options } from '../../src/platform/options.js';

export class FileOwners {
  private readonly options: Options;
  /** These are the names in `ssr.external`, which stay external whatever we find. */
  private readonly external: readonly string[];
  private readonly graphs = new Map<string, Loadability>();
  private readonly verdicts = new Map<string, boolean>();
  private readonly nodeFiles = new Set<string>();
  private readonly viteFiles = new Set<string>();
  private readonly sharedFiles = new Set<string>();

  constructor(options: Options, external: readonly string[] | true) {
    this.options = options;
    this.external = external === true ? [] : external;
  }

  /** Whether Node would refuse an external file, or one that it imports. Asking this settles nothing. */
  isUnloadable(path: string): boolean {
    const { faulty } = this.graphOf(path);
    return BUNDLER_ACCEPTS.some((fault) => fault in faulty);
  }

  /** Settles who loads a file that an import leads to, and that Vite would leave to Node. Returns true for Vite. */
  claimForVite(specifier: string, path: string): boolean {
    if (this.options.repair === false) return false;
    if (this.external.includes(specifier) || this.external.includes(packageName(path) ?? '')) return false;
    if (!this.verdicts.has(path)) this.verdicts.set(path, this.settle(path));
    return this.verdicts.get(path) as boolean;
  }

  /** Whether Node has a file already that Vite reaches from one that we gave it. Vite then has to take Node's. */
  isShared(id: string): boolean {
    return this.sharedFiles.has(normalize(id));
  }

  private settle(path: string): boolean {
    const { files } = this.graphOf(path);
    if (!this.isUnloadable(path) && !files.some((file) => this.viteFiles.has(file))) {
      for (const file of files) this.nodeFiles.add(file);
      return false;
    }
    debug?.(`Vite processes ${path}, which Node could not load, or would load a second time`);
    // Vite follows the relative imports. Each import of another package is judged when Vite comes to it.
    for (const file of files.filter((each) => packageRoot(each) === packageRoot(path)))
      (this.nodeFiles.has(file) ? this.sharedFiles : this.viteFiles).add(file);
    return true;
  }

  private graphOf(path: string): Loadability {
    if (!this.graphs.has(path)) this.graphs.set(path, moduleGraphOf(path, this.options));
    return this.graphs.get(path) as Loadability;
  }
}
