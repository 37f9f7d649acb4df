// Has Vitest process an installed file that its pool could not load. Vitest asks about each file when a test really
// imports it, so all others stay external, and each exists once.

import { normalize } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Fault, moduleGraphOf } from '../../src/lint/checking/loadability.js';
import { warnOfUnknownHost } from '../../src/platform/diagnostics/host-versions.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { isInNodeModules, packageRoot } from '../../src/platform/fs/packages.js';
import type { Options } from '../../src/platform/options.js';

interface VitestResolver {
  /** Gives the id for Node to import, or nothing for a file that Vite is to process. */
  shouldExternalize(id: string): Promise<string | false | undefined>;
}

/** Vitest has no public way to decide for one file. It keeps the resolver in the first from 4 on, and in the second in 3. */
export interface WithResolver {
  _resolver?: VitestResolver;
  vitenode?: VitestResolver;
}

/** In `forks` and `threads`, our loader repairs all but a stylesheet. The vm pools find names and take JSON themselves. */
const faultsFor = (pool: string): Fault[] => (pool.startsWith('vm') ? ['asset', 'incomplete', 'absent'] : ['asset']);

class InliningVerdicts {
  private readonly options: Options;
  private readonly fatalFaults: Fault[];
  private readonly faultsByFile = new Map<string, Set<Fault>>();
  /** These are the directories of the packages that have a file which Vite processes. */
  private readonly packagesForVite = new Set<string>();

  constructor(options: Options, pool: string) {
    this.options = options;
    this.fatalFaults = faultsFor(pool);
  }

  needsVite(path: string): boolean {
    if (!this.faultsByFile.has(path)) this.judge(path);
    const faults = this.faultsByFile.get(path);
    const isWrittenForVite = !!faults?.has('vite-meta') && this.packagesForVite.has(packageRoot(path));
    if (!isWrittenForVite && !this.fatalFaults.some((fault) => faults?.has(fault))) return false;
    debug?.(`Vitest processes ${path}, which its pool could not load`);
    this.packagesForVite.add(packageRoot(path));
    return true;
  }

  /** One look at a file gives the verdict on all that it imports. */
  private judge(path: string): void {
    const { files, faulty } = moduleGraphOf(path, this.options);
    for (const file of [path, ...files]) this.faultsByFile.set(file, new Set());
    for (const [fault, indexes] of Object.entries(faulty))
      for (const index of indexes) this.faultsByFile.get(files[index])?.add(fault as Fault);
  }
}

const servedResolvers = new WeakSet<VitestResolver>();

export function inlineUnloadable(project: WithResolver, pool: string, options: Options): void {
  const resolver = project._resolver ?? project.vitenode;
  if (typeof resolver?.shouldExternalize !== 'function') {
    warnOfUnknownHost(
      'Vitest',
      'shouldExternalize()',
      'a dependency that imports a stylesheet needs server.deps.inline',
    );
    return;
  }
  if (servedResolvers.has(resolver)) return;
  servedResolvers.add(resolver);
  const inlining = new InliningVerdicts(options, pool);
  const shouldExternalize = resolver.shouldExternalize.bind(resolver);
  resolver.shouldExternalize = async (id) => {
    const external = await shouldExternalize(id);
    if (!external || !isInNodeModules(external)) return external;
    const path = external.startsWith('file:') ? fileURLToPath(external) : normalize(external.split('?')[0]);
    return inlining.needsVite(path) ? false : external;
  };
}
