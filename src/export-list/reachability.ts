// Finds out which modules a file can get at, from its source alone. A module that no other file can get at keeps the
// names that the lexer found, so `complete` needs no analyser.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type RequireUsage, requireUsageOf } from '../imports/requires/require-usage.js';
import { scanModule } from '../imports/scan.js';
import { type Budget, COST_OF_RESOLVING, costOfReading } from '../platform/budget.js';
import { parsePackageJSON } from '../platform/fs/package-json.js';
import { packageName, packageRoot } from '../platform/fs/packages.js';
import type { Files, RequestKind } from '../resolve/files/files.js';

export class Reachability {
  private readonly files: Files;
  private readonly budget: Budget;
  private readonly usages = new Map<string, RequireUsage>();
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

  /** Returns what a file requires or imports statically. Throws if the file cannot be read or lexed. */
  requireUsageOf(path: string): RequireUsage {
    let usage = this.usages.get(path);
    if (!usage) {
      const { format } = this.files.info(path);
      const source = format === 'json' || format === 'addon' ? '' : this.files.source(path);
      this.budget.spend(costOfReading(source));
      usage = requireUsageOf(format === 'module' ? '' : source);
      if (format === 'module') {
        const requests = scanModule(source).requests.filter(({ isDynamic }) => !isDynamic);
        usage.specifiers = requests.map(({ specifier }) => specifier as string);
      }
      this.usages.set(path, usage);
    }
    return usage;
  }

  /** Returns the target of each `require()` or import in a file, or undefined if it may get at any module. */
  loadedBy(path: string): string[] | undefined {
    try {
      const { specifiers, mayReachAnyModule } = this.requireUsageOf(path);
      const kind = this.files.info(path).format === 'module' ? 'import' : 'require';
      const targets = specifiers.flatMap((specifier) => this.resolve(specifier, path, kind) ?? []);
      return mayReachAnyModule || targets.includes('node:module') ? undefined : targets;
    } catch {
      return undefined;
    }
  }

  /** Returns the dependencies and peers of the installed package that a file belongs to. */
  private dependenciesOf(path: string): string[] {
    const root = packageRoot(path);
    let names = this.dependencies.get(root);
    if (!names) {
      const manifest = join(root, 'package.json');
      const source = root !== '' && existsSync(manifest) ? this.files.source(manifest) : '{}';
      const { dependencies, peerDependencies } = parsePackageJSON(source);
      names = Object.keys({ ...dependencies, ...peerDependencies });
      this.dependencies.set(root, names);
    }
    return names;
  }

  /** Whether a file of another package shows a way back to one of these packages, as a plugin does. */
  leadsBackTo(path: string, packageRoots: ReadonlySet<string>): boolean {
    try {
      const { specifiers, mayReachParent } = this.requireUsageOf(path);
      const names = [...packageRoots].map((root) => packageName(`${root}/`));
      const isOwned = (specifier: string): boolean => names.some((name) => `${specifier}/`.startsWith(`${name}/`));
      return mayReachParent || [...specifiers, ...this.dependenciesOf(path)].some(isOwned);
    } catch {
      // With the budget used up, nothing is known.
      return this.budget.left < 0;
    }
  }

  /**
   * `allowed` has some modules, each with the number of `require()` calls that re-export it. Returns true if the files
   * that load with `entry` have no further way to any of them. Another package is followed only if it leads back.
   */
  areOutOfReach(entry: string, allowed: ReadonlyMap<string, number>): boolean {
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
