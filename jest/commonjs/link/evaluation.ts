// Evaluates a graph of modules in the order of the ECMAScript specification, whose names this file uses. See "Cyclic
// Module Records" there.
//
// It differs in one way. The specification knows the whole graph beforehand, and so can refuse to `require()` one with a
// top-level await before any of it runs. We meet such a module on the way, and back out. A later `import()` goes on
// from there.

/** What the evaluation needs of a module. */
export interface CyclicModule {
  readonly state: EvaluationState;
  readonly hasTopLevelAwait: boolean;
  readonly requestCount: number;
  /** This is called before the module's dependencies are loaded. */
  begin(): void;
  /** Loads a dependency. Returns undefined for one that needs no evaluation, such as CommonJS. */
  cyclicDependencyAt(index: number): CyclicModule | undefined;
  /** Puts another build in the place of a dependency that awaits. Returns false if there is none. */
  takeOtherBuild(index: number): boolean;
  /** Makes the module usable for an importer that closes a cycle. */
  link(): void;
  /** This is called once the dependencies are loaded. It throws if an imported name does not exist. */
  finishLinking(): void;
  execute(): Promise<void> | undefined;
}

export class EvaluationState {
  status: 'linked' | 'evaluating' | 'evaluating-async' | 'evaluated' = 'linked';
  failure: { error: unknown } | undefined;
  /** This is a module with a top-level await that this one is known to depend on. */
  awaiting: CyclicModule | undefined;
  /** A CommonJS dependency may `require()` an ES module, so that one walk starts inside another. */
  walk: object | undefined;
  dfsAncestorIndex = 0;
  cycleRoot: CyclicModule | undefined;
  /** This is set while the module waits, for its own `await` or for a dependency's. */
  asyncEvaluationOrder: number | undefined;
  pendingAsyncDependencies = 0;
  asyncParentModules: CyclicModule[] = [];
  /** These are called when it has stopped waiting. */
  readonly listeners: (() => void)[] = [];
}

let asyncEvaluationCount = 0;

const rootOf = (module: CyclicModule): CyclicModule => module.state.cycleRoot ?? module;

function settle({ state }: CyclicModule, failure?: EvaluationState['failure']): void {
  state.status = 'evaluated';
  state.failure = failure;
  state.asyncEvaluationOrder = undefined;
  for (const listener of state.listeners.splice(0)) listener();
}

function executeAsyncModule(module: CyclicModule): void {
  module.execute()?.then(
    () => asyncExecutionFulfilled(module),
    (error) => asyncExecutionRejected(module, error),
  );
}

/** Returns the modules that waited only for this one, or for others among them that need no `await`. */
function gatherAvailableAncestors(module: CyclicModule): CyclicModule[] {
  const available: CyclicModule[] = [];
  const finishing = [module];
  for (const { state } of finishing) {
    for (const parent of state.asyncParentModules) {
      if (rootOf(parent).state.failure || --parent.state.pendingAsyncDependencies > 0) continue;
      available.push(parent);
      if (!parent.hasTopLevelAwait) finishing.push(parent);
    }
  }
  const orderOf = ({ state }: CyclicModule): number => state.asyncEvaluationOrder ?? 0;
  return available.sort((one, other) => orderOf(one) - orderOf(other));
}

function asyncExecutionFulfilled(module: CyclicModule): void {
  if (module.state.status === 'evaluated') return;
  settle(module);
  for (const ancestor of gatherAvailableAncestors(module)) {
    if (ancestor.state.status === 'evaluated') continue;
    try {
      if (ancestor.hasTopLevelAwait) executeAsyncModule(ancestor);
      else ancestor.execute() ?? settle(ancestor);
    } catch (error) {
      asyncExecutionRejected(ancestor, error);
    }
  }
}

function asyncExecutionRejected(module: CyclicModule, error: unknown): void {
  if (module.state.status === 'evaluated') return;
  settle(module, { error });
  for (const parent of module.state.asyncParentModules) asyncExecutionRejected(parent, error);
}

/** One depth-first walk from a module. The stack has the modules whose cycle is not complete yet. */
class EvaluationWalk {
  private readonly mayAwait: boolean;
  private readonly stack: CyclicModule[] = [];

  constructor(mayAwait: boolean) {
    this.mayAwait = mayAwait;
  }

  /** Returns the module with a top-level await that has stopped the walk, if one has. */
  from(root: CyclicModule): CyclicModule | undefined {
    try {
      return this.visit(root);
    } catch (error) {
      for (const module of this.stack) settle(module, { error });
      throw error;
    }
  }

  /** This is InnerModuleEvaluation. */
  private visit(module: CyclicModule): CyclicModule | undefined {
    const { state } = module;
    const failure = state.failure ?? rootOf(module).state.failure;
    if (failure) throw failure.error;
    if (module.hasTopLevelAwait) state.awaiting = module;
    if (state.status === 'evaluating') module.link();
    else if (state.awaiting && !this.mayAwait) return state.awaiting;
    if (state.status !== 'linked') return undefined;

    const dfsIndex = this.stack.push(module) - 1;
    state.status = 'evaluating';
    state.walk = this;
    state.dfsAncestorIndex = dfsIndex;
    module.begin();
    for (let index = 0; index < module.requestCount; index++) {
      const dependency = module.cyclicDependencyAt(index);
      const awaiting = dependency && this.visit(dependency);
      if (!awaiting && dependency) this.noteDependency(module, dependency);
      // The loop comes to this request again.
      else if (awaiting && module.takeOtherBuild(index)) index--;
      else if (awaiting) {
        for (const unfinished of this.stack.splice(dfsIndex)) unfinished.state.status = 'linked';
        return awaiting;
      }
    }
    module.finishLinking();
    if (state.pendingAsyncDependencies > 0 || module.hasTopLevelAwait) {
      state.asyncEvaluationOrder = ++asyncEvaluationCount;
      if (state.pendingAsyncDependencies === 0) executeAsyncModule(module);
    } else module.execute();
    if (state.dfsAncestorIndex === dfsIndex) this.completeCycle(module, dfsIndex);
    return undefined;
  }

  private noteDependency(module: CyclicModule, dependency: CyclicModule): void {
    const { state } = module;
    const isInCycle = dependency.state.status === 'evaluating';
    if (isInCycle && dependency.state.walk !== this) return;
    state.awaiting ??= dependency.state.awaiting;
    if (isInCycle) state.dfsAncestorIndex = Math.min(state.dfsAncestorIndex, dependency.state.dfsAncestorIndex);
    const awaited = rootOf(dependency).state;
    if (awaited.asyncEvaluationOrder === undefined) return;
    state.pendingAsyncDependencies++;
    awaited.asyncParentModules.push(module);
  }

  private completeCycle(root: CyclicModule, dfsIndex: number): void {
    for (const { state } of this.stack.splice(dfsIndex)) {
      state.status = state.asyncEvaluationOrder === undefined ? 'evaluated' : 'evaluating-async';
      state.cycleRoot = root;
      state.awaiting ??= root.state.awaiting;
    }
  }
}

/** Evaluates a module for `require()`. If it depends on one with a top-level await, that one is returned instead. */
export const evaluateAtOnce = (module: CyclicModule): CyclicModule | undefined =>
  new EvaluationWalk(false).from(module);

/** Evaluates a module for `import()`, and calls one of the two functions when that has ended. */
export function evaluate(module: CyclicModule, succeed: () => void, fail: (error: unknown) => void): void {
  new EvaluationWalk(true).from(module);
  const { state } = rootOf(module);
  const report = (): void => (state.failure ? fail(state.failure.error) : succeed());
  if (state.status === 'evaluated') report();
  else state.listeners.push(report);
}
