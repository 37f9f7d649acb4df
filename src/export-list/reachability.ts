// Which modules a file can get at, by its text alone.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Files, RequestKind } from '../files/files.js';
import { scanModule } from '../importers/scan.js';
import { type RequireUsage, requireUsageOf } from '../importers/usage/require-usage.js';
import { type Budget, COST_OF_RESOLVING, costOfReading } from '../platform/budget.js';
import { packageName, packageRoot, withoutBOM } from '../platform/fs/packages.js';

export class Reach {
  private readonly files: Files;
  private readonly budget: Budget;
  private readonly known = new Map<string, RequireUsage>();
  private readonly dependencies = new Map<string, string[]>();

  constructor(files: Files, budget: Budget) {
    this.files = files;
    this.budget = budget;
  }

  /** Resolves at the budget's expense. */
  resolve(specifier: string, from: string, kind: RequestKind = 'require'): string | undefined {
    const { size } = this.files.resolutions;
    const target = this.files.resolve(specifier, from, kind);
    this.budget.spend(this.files.resolutions.size > size ? COST_OF_RESOLVING : 2);
    return target;
  }

  /** Throws where the file cannot be read or lexed. */
  requireUsageOf(path: string): RequireUsage {
    let loading = this.known.get(path);
    if (!loading) {
      const { format } = this.files.info(path);
      const text = format === 'json' || format === 'addon' ? '' : this.files.source(path);
      this.budget.spend(costOfReading(text));
      loading = requireUsageOf(format === 'module' ? '' : text);
      if (format === 'module') {
        const requests = scanModule(text).requests.filter(({ isDynamic }) => !isDynamic);
        loading.specifiers = requests.map(({ specifier }) => specifier as string);
      }
      this.known.set(path, loading);
    }
    return loading;
  }

  /** A target for each request of a file, or nothing where it may get at any module. */
  loadedBy(path: string): string[] | undefined {
    try {
      const { specifiers, reachesAny } = this.requireUsageOf(path);
      const kind = this.files.info(path).format === 'module' ? 'import' : 'require';
      const targets = specifiers.flatMap((specifier) => this.resolve(specifier, path, kind) ?? []);
      return reachesAny || targets.includes('node:module') ? undefined : targets;
    } catch {
      return undefined;
    }
  }

  /** The packages that any file of an installed file's package may require. */
  private dependenciesOf(path: string): string[] {
    const root = packageRoot(path);
    let names = this.dependencies.get(root);
    if (!names) {
      const manifest = join(root, 'package.json');
      const text = root !== '' && existsSync(manifest) ? withoutBOM(this.files.source(manifest)) : '{}';
      const { dependencies, peerDependencies } = JSON.parse(text);
      names = Object.keys({ ...dependencies, ...peerDependencies });
      this.dependencies.set(root, names);
    }
    return names;
  }

  /** Whether a file of another package shows a way back to one of these packages, as a plugin does. */
  leadsBackTo(path: string, packageRoots: ReadonlySet<string>): boolean {
    try {
      const { specifiers, looksBack } = this.requireUsageOf(path);
      const names = [...packageRoots].map((root) => packageName(`${root}/`));
      const isOwned = (specifier: string): boolean => names.some((name) => `${specifier}/`.startsWith(`${name}/`));
      return looksBack || [...specifiers, ...this.dependenciesOf(path)].some(isOwned);
    } catch {
      // With the budget used up, nothing is known.
      return this.budget.left < 0;
    }
  }

  /**
   * Whether nothing that loads with `entry` can get at one of the modules in `allowed`, other than by the given
   * number of requests. Other packages count only where they lead back.
   */
  leavesAlone(entry: string, allowed: ReadonlyMap<string, number>): boolean {
    const owners = new Set([...allowed.keys()].map(packageRoot));
    const followed = new Set(owners);
    const left = new Map(allowed);
    const queue = new Set([entry]);
    for (const path of queue) {
      if (!followed.has(packageRoot(path)) && !this.leadsBackTo(path, owners)) continue;
      followed.add(packageRoot(path));
      const targets = this.loadedBy(path);
      if (!targets) return false;
      for (const target of targets.filter((each) => !each.startsWith('node:'))) {
        const count = left.get(target);
        if (count === 0) return false;
        if (count !== undefined) left.set(target, count - 1);
        queue.add(target);
      }
    }
    return true;
  }
}
