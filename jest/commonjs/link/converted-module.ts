// Links one converted module to its dependencies, on top of Jest's `require()`.
//
// The specification links a whole graph before it evaluates any module. Here a dependency is loaded when its turn
// comes, because only loading it shows whether it is CommonJS or a mock. That differs only in an import cycle, where a
// module can be used before it has loaded its dependencies. Those are then loaded on demand, and evaluated in turn.

import type { ConvertedNamespace, Getter, ModuleFunction, ModuleShape } from '../convert/shape.js';
import { type ContextHost, ModuleContext } from './context.js';
import { type CyclicModule, EvaluationState } from './evaluation.js';
import type { ForeignModule } from './foreign-module.js';
import { bodyOf, type ModuleBody } from './module-body.js';
import { type ExportProvider, ModuleExports } from './module-exports.js';
import { withoutESModuleKey } from './namespace.js';

export type RequestedModule = ConvertedModule | ForeignModule;

export interface LinkHost extends ContextHost {
  /** Loads a dependency. A converted module is not evaluated by that. */
  load(specifier: string, from: string): RequestedModule;
  /** The same, for the build that `require()` gets. Returns undefined if that is no other. */
  loadRequireBuild(specifier: string, from: string): RequestedModule | undefined;
  /** Whether importing a name that an ES module lacks is an error. */
  checksNames: boolean;
}

/** All that a module is made from. */
export interface ModuleDefinition {
  path: string;
  shape: ModuleShape;
  code: ModuleFunction;
}

/** Only a slot that is taken may have a getter. To define the others too would make V8 read them all more slowly. */
function setSlot(slots: ConvertedNamespace[], index: number, value: ConvertedNamespace): void {
  if (index in slots) Object.defineProperty(slots, index, { value, configurable: true });
  else slots[index] = value;
}

export class ConvertedModule implements CyclicModule {
  readonly definition: ModuleDefinition;
  readonly state = new EvaluationState();
  readonly hasTopLevelAwait: boolean;
  readonly requestCount: number;
  private readonly host: LinkHost;
  private readonly body: ModuleBody;
  private readonly ownExports: ModuleExports;
  /** These three have one slot for each request. */
  private readonly dependencies: RequestedModule[] = [];
  private readonly imports: ConvertedNamespace[] = [];
  private readonly namespaces: ConvertedNamespace[] = [];
  private ownNamespace: ConvertedNamespace | undefined;
  private instancesBySuffix: Map<string, ConvertedModule> | undefined;

  /** `suffix` is the query or the hash of its URL. */
  constructor(definition: ModuleDefinition, host: LinkHost, suffix = '') {
    const { path, shape, code } = definition;
    this.definition = definition;
    this.host = host;
    this.hasTopLevelAwait = shape.awaitLine !== undefined;
    this.requestCount = shape.requests.length;
    this.body = bodyOf(code, shape, [this.imports, this.namespaces, new ModuleContext(path, host, suffix)]);
    const getters = new Map<string, Getter>();
    for (const [index, names] of shape.locals.entries())
      for (const name of names) getters.set(name, this.body.getters[index]);
    for (const [name, request, imported] of shape.reexports)
      getters.set(
        name,
        imported === undefined ? () => this.namespaces[request] : () => this.imports[request][imported],
      );
    this.ownExports = new ModuleExports(shape, getters, (index) => this.providerAt(index));
  }

  get exports(): ConvertedNamespace {
    return this.ownExports.exports;
  }

  /** Returns the object for `import * as` and `import()`. */
  namespace(): ConvertedNamespace {
    this.ownNamespace ??= this.ownExports.showsESModuleKey ? withoutESModuleKey(this.exports) : this.exports;
    return this.ownNamespace;
  }

  /** As in Node, `./a.js?fresh` is another instance than `./a.js`. */
  withSuffix(suffix: string): ConvertedModule {
    this.instancesBySuffix ??= new Map();
    if (!this.instancesBySuffix.has(suffix))
      this.instancesBySuffix.set(suffix, new ConvertedModule(this.definition, this.host, suffix));
    return this.instancesBySuffix.get(suffix) as ConvertedModule;
  }

  begin(): void {
    this.body.runEarlyStatements();
  }

  cyclicDependencyAt(index: number): CyclicModule | undefined {
    const dependency = this.dependencyAt(index);
    return dependency instanceof ConvertedModule ? dependency : undefined;
  }

  takeOtherBuild(index: number): boolean {
    const { path, shape } = this.definition;
    const other = this.host.loadRequireBuild(shape.requests[index][0], path);
    if (!other || other === this.dependencies[index]) return false;
    this.setDependency(index, other);
    return true;
  }

  /** Each dependency that is not loaded yet is then loaded when its slot is first read. */
  link(): void {
    for (let index = 0; index < this.requestCount; index++) {
      for (const slots of index in this.imports ? [] : [this.imports, this.namespaces]) {
        const get = (): ConvertedNamespace => {
          this.dependencyAt(index);
          return slots[index];
        };
        Object.defineProperty(slots, index, { get, configurable: true });
      }
    }
    this.ownExports.define();
  }

  finishLinking(): void {
    this.ownExports.define();
    if (!this.host.checksNames) return;
    const { path, shape } = this.definition;
    for (const [index, dependency] of this.dependencies.entries()) {
      if (!(dependency instanceof ConvertedModule)) continue;
      const [specifier, names] = shape.requests[index];
      for (const name of names) {
        const fault = dependency.ownExports.faultOf(name, dependency.state.status === 'evaluating');
        if (fault === undefined) continue;
        throw new this.host.global.SyntaxError(
          `The requested module '${specifier}' ${fault} '${name}', which ${path} imports`,
        );
      }
    }
  }

  execute(): Promise<void> | undefined {
    return this.body.run();
  }

  private dependencyAt(index: number): RequestedModule {
    const { path, shape } = this.definition;
    if (!this.dependencies[index]) this.setDependency(index, this.host.load(shape.requests[index][0], path));
    return this.dependencies[index];
  }

  private setDependency(index: number, dependency: RequestedModule): void {
    const [, names, takesNamespace] = this.definition.shape.requests[index];
    this.dependencies[index] = dependency;
    setSlot(
      this.imports,
      index,
      dependency instanceof ConvertedModule ? dependency.exports : dependency.bindingsFor(names),
    );
    if (takesNamespace) setSlot(this.namespaces, index, dependency.namespace());
  }

  private providerAt(index: number): ExportProvider {
    const dependency = this.dependencyAt(index);
    return dependency instanceof ConvertedModule ? dependency.ownExports : dependency;
  }
}
