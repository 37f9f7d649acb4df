// Finds the import cycles among a project's own files, and the order in which Node would run those files.

import type { ModuleRequest } from '../../ast/requests.js';
import { isSourcePath } from '../../platform/fs/extensions.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import { placeOf } from '../../resolve/resolve-export.js';
import type { ProgramModules } from './program-modules.js';
import type { SourceModule } from './source-module.js';

type Edges = Map<string, string[]>;

interface Placement {
  /** This is the file's place in the order of evaluation. */
  order: number;
  /** This has all files that both import this one and are imported by it, over any number of steps. */
  cycle: string[];
  /** Whether a file that nothing imports leads here. Otherwise the order is a guess. */
  isEntered: boolean;
}

/** Returns the files that `root` leads to and `seen` lacks, each after those that it leads to. It adds them to `seen`. */
function depthFirst(root: string, edges: Edges, seen: Set<string>): string[] {
  const finished: string[] = [];
  const stack: [path: string, next: Iterator<string>][] = [];
  const enter = (path: string): void => {
    if (!seen.has(path)) stack.push([path, (edges.get(path) ?? []).values()]);
    seen.add(path);
  };
  for (enter(root); stack.length > 0; ) {
    const [path, next] = stack[stack.length - 1];
    const { done, value } = next.next();
    if (!done) enter(value);
    else if (stack.pop()) finished.push(path);
  }
  return finished;
}

/** This is Kosaraju's algorithm. Its first pass is also how Node runs a program. */
function placeAll(imports: Edges, roots: string[]): Map<string, Placement> {
  const importers: Edges = new Map();
  for (const [path, targets] of imports)
    for (const target of targets) if (!importers.get(target)?.push(path)) importers.set(target, [path]);
  // A program starts at a file that nothing imports.
  const entries = roots.length === 1 ? roots : roots.filter((path) => !importers.has(path));
  const [evaluated, placed] = [new Set<string>(), new Set<string>()];
  const entered = entries.flatMap((path) => depthFirst(path, imports, evaluated));
  const inOrder = [...entered, ...roots.flatMap((path) => depthFirst(path, imports, evaluated))];
  const cycles = inOrder.toReversed().map((path) => depthFirst(path, importers, placed));
  const cycleOf = new Map(cycles.flatMap((cycle) => cycle.map((path) => [path, cycle])));
  return new Map(
    inOrder.map((path, order) => [
      path,
      { order, cycle: cycleOf.get(path) as string[], isEntered: order < entered.length },
    ]),
  );
}

/** The graph is read only when the first question is asked. */
export class ImportCycles {
  private readonly roots: string[];
  private readonly exports: ProgramModules;
  private readonly imports: Edges = new Map();
  private placements: Map<string, Placement> | undefined;

  constructor(roots: string[], exports: ProgramModules) {
    this.roots = roots;
    this.exports = exports;
  }

  isInCycle(path: string): boolean {
    return (this.placementOf(path)?.cycle.length ?? 0) > 1 || !!this.imports.get(path)?.includes(path);
  }

  /** Says whether `reader` runs before `owner`. In a cycle it `may`, if a program comes in by another file than it seems to. */
  runsBefore(reader: string, owner: string): 'yes' | 'may' | 'unknown' | 'no' {
    const [one, other] = [this.placementOf(reader), this.placementOf(owner)];
    if (!one || !other || one === other || one.cycle !== other.cycle) return 'no';
    if (!one.isEntered) return 'unknown';
    return one.order < other.order ? 'yes' : 'may';
  }

  /** Returns the file that declares an imported name, if that is a class or a `let` or `const` of the project's own. */
  declarationOf(target: string, name: string): { path: string; isClass: boolean } | undefined {
    const binding = isInNodeModules(target) ? undefined : this.exports.bindingOf(target, name);
    const [path, variable = ''] = (binding && placeOf(binding)) || [];
    const kind =
      path !== undefined && this.isOwnModule(path)
        ? this.exports.moduleAt(path).summary.lexicals.get(variable)
        : undefined;
    return path !== undefined && kind ? { path, isClass: kind === 'class' } : undefined;
  }

  /** Whether a file is the only root, and so runs after all that it imports. That is known without reading those. */
  isOnlyRoot(path: string): boolean {
    return this.roots.length === 1 && this.roots[0] === path;
  }

  /** Whether a file of the project's own comes to another by static imports. */
  leadsTo(from: string, to: string): boolean {
    const reached = new Set(this.isOwnModule(from) ? [from] : []);
    for (const path of reached) for (const next of this.imports.get(path) ?? this.importsOf(path)) reached.add(next);
    return reached.has(to);
  }

  /** A dependency does not import the project's own files. */
  private isOwnModule(path: string): boolean {
    return !isInNodeModules(path) && this.exports.formatOf(path) === 'module';
  }

  private placementOf(path: string): Placement | undefined {
    if (!this.placements) {
      const { imports } = this;
      for (const root of this.roots) imports.set(root, []);
      for (const [importer, targets] of imports) {
        targets.push(...this.importsOf(importer));
        for (const target of targets) if (!imports.has(target)) imports.set(target, []);
      }
      this.placements = placeAll(imports, this.roots);
    }
    return this.placements.get(path);
  }

  private importsOf(path: string): string[] {
    let module: SourceModule;
    try {
      module = this.exports.moduleAt(path);
    } catch {
      // The walk names a file that cannot be read.
      return [];
    }
    return module.requests.flatMap((request) => {
      const target = request.isDynamic ? undefined : this.exports.targetOf(module, request.specifier as string);
      return target !== undefined &&
        isSourcePath(target) &&
        !isInNodeModules(target) &&
        this.isKept(module, request, target)
        ? target
        : [];
    });
  }

  /** tsc keeps an import for the metadata of a decorator only if the type is a class. */
  private isKept(module: SourceModule, request: ModuleRequest, target: string): boolean {
    const survives = module.survives(request);
    if (survives !== 'maybe' || request.isExport || module.compilation.keepsUnusedImports !== 'no')
      return survives !== 'no';
    const isOnlyInMetadata = (variable: string): boolean =>
      module.usesOf(request, variable).every(({ meaning, isInMetadata }) => meaning !== 'either' || isInMetadata);
    return (
      request.namespace !== undefined ||
      request.names.some(
        ({ name, alias }) =>
          module.needOf(request, alias) === 'either' &&
          (!isOnlyInMetadata(alias) || !!this.declarationOf(target, name)?.isClass),
      )
    );
  }
}
