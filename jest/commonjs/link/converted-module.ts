// Links and evaluates one converted module, on top of a host's `require()`.
//
// The specification links a whole graph before it evaluates any module. Here a dependency is loaded when its turn
// comes, because only loading it shows whether it is CommonJS or a mock. That differs only in an import cycle, where a
// module can be used before it has loaded its dependencies. Those are then linked on demand, and evaluated in turn.

import { type ContextHost, ModuleContext } from './context.js';
import type { ForeignModule } from './foreign-module.js';
import { defineExports, emptyNamespace } from './namespace.js';
import type { Getter, ModuleBody, ModuleShape, Namespace } from './shape.js';

export type Dependency = ConvertedModule | ForeignModule;

export interface LinkHost extends ContextHost {
  /** Loads a dependency. With `isLinkOnly`, a converted module is not evaluated. */
  load(specifier: string, from: string, isLinkOnly: boolean): Dependency;
  /** Whether importing a name that an ES module lacks is an error. */
  checksNames: boolean;
  /** Whether a module's `import * as` gets the very object that `require()` gives, so that it can put spies there. */
  getsExportsAsNamespace(path: string): boolean;
}

/** The place where an export is declared. Two names with the same place are one binding. */
type Binding = [owner: unknown, key: unknown];

/** What a module's `export *` statements reach, at any depth. */
interface StarExports {
  /** This has, for each name, the modules that export it other than by a further `export *`. */
  providers: Map<string, Dependency[]>;
  /** Whether a foreign module is among them. It may have names that cannot be listed. */
  reachesForeign: boolean;
}

const NO_STAR_EXPORTS: StarExports = { providers: new Map(), reachesForeign: false };

/** Only a slot that is taken may have a getter. To define the others too would make V8 read them all more slowly. */
function setSlot(slots: Namespace[], index: number, value: Namespace): void {
  if (index in slots) Object.defineProperty(slots, index, { value, configurable: true });
  else slots[index] = value;
}

export class ConvertedModule {
  /** This is the module's `module.exports`. Importers read through it, so they see the spies of a test. */
  readonly exports = emptyNamespace();
  private readonly path: string;
  private readonly shape: ModuleShape;
  private readonly host: LinkHost;
  private readonly steps: ReturnType<ModuleBody>;
  /** These three have one slot for each request. */
  private readonly dependencies: Dependency[] = [];
  private readonly imports: Namespace[] = [];
  private readonly namespaces: Namespace[] = [];
  /** These are the exports other than those of `export *`. */
  private readonly getters = new Map<string, Getter>();
  private starExports: StarExports | undefined;
  private exportState: 'pending' | 'defining' | 'defined' = 'pending';
  private ownNamespace: Namespace | undefined;
  private hasStarted = false;
  private failure: { error: unknown } | undefined;

  constructor(path: string, shape: ModuleShape, body: ModuleBody, host: LinkHost) {
    this.path = path;
    this.shape = shape;
    this.host = host;
    this.steps = body(this.imports, this.namespaces, contextFor(path, host));
    const localGetters = this.steps.next().value as Getter[];
    for (let index = 0; index < localGetters.length; index++)
      for (const name of shape.locals[index]) this.getters.set(name, localGetters[index]);
    for (const [name, request, imported] of shape.reexports) {
      const getter = imported === undefined ? () => this.namespaces[request] : () => this.imports[request][imported];
      this.getters.set(name, getter);
    }
  }

  /** Runs the dependencies and then the module, once. In a cycle, a second call finds the first still under way. */
  evaluate(): void {
    if (this.failure) throw this.failure.error;
    if (this.hasStarted) {
      this.link();
      return;
    }
    this.hasStarted = true;
    try {
      if (this.shape.hasEarlyStatements) this.steps.next();
      for (let index = 0; index < this.shape.requests.length; index++) this.loadRequest(index, false);
      this.defineExports();
      if (this.host.checksNames) this.checkImportedNames();
      this.steps.next();
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  /** Makes the module usable before it has loaded its dependencies. Each is then linked when its slot is first read. */
  link(): void {
    if (this.exportState !== 'pending') return;
    for (const index of this.shape.requests.keys()) {
      if (this.dependencies[index]) continue;
      for (const slots of [this.imports, this.namespaces]) {
        const get = (): Namespace => {
          this.loadRequest(index, true);
          return slots[index];
        };
        Object.defineProperty(slots, index, { get, configurable: true });
      }
    }
    this.defineExports();
  }

  /**
   * Returns the object for `import * as`. It differs from `exports` only where that shows an `__esModule` key which
   * the module does not export.
   */
  namespace(): Namespace {
    if (!this.showsESModuleKey) return this.exports;
    if (!this.ownNamespace) {
      this.ownNamespace = emptyNamespace();
      if (this.exportState === 'defined') this.fillOwnNamespace();
    }
    return this.ownNamespace;
  }

  /** Node's `require()` adds the key to a module that has a default export, for importers that Babel has compiled. */
  private get showsESModuleKey(): boolean {
    return this.getters.has('default') && !this.getters.has('__esModule');
  }

  private fillOwnNamespace(): void {
    const names = Object.keys(this.exports).filter((name) => name !== '__esModule');
    defineExports(this.ownNamespace as Namespace, new Map(names.map((name) => [name, () => this.exports[name]])));
  }

  private loadRequest(index: number, isLinkOnly: boolean): Dependency {
    const [specifier, names, takesNamespace] = this.shape.requests[index];
    const dependency = this.host.load(specifier, this.path, isLinkOnly);
    this.dependencies[index] = dependency;
    const bindings = dependency instanceof ConvertedModule ? dependency.exports : dependency.bindingsFor(names);
    setSlot(this.imports, index, bindings);
    if (takesNamespace) setSlot(this.namespaces, index, namespaceFor(dependency, this.path, this.host));
    return dependency;
  }

  private dependencyAt(index: number): Dependency {
    return this.dependencies[index] ?? this.loadRequest(index, true);
  }

  private defineExports(): void {
    if (this.exportState !== 'pending') return;
    this.exportState = 'defining';
    this.starExports = this.findStarExports(new Set());
    const getters = new Map(this.getters);
    for (const [name, providers] of this.starExports.providers) {
      const provider = ConvertedModule.pickProvider(name, providers);
      if (provider instanceof ConvertedModule) getters.set(name, () => provider.exports[name]);
      else if (provider) getters.set(name, provider.getterFor(name));
    }
    if (this.showsESModuleKey) getters.set('__esModule', () => true);
    defineExports(this.exports, getters);
    // Without this key, compiled importers would copy the object, and Jest's automock would skip the getters.
    if (!getters.has('__esModule')) Object.defineProperty(this.exports, '__esModule', { value: true });
    this.exportState = 'defined';
    if (this.ownNamespace) this.fillOwnNamespace();
  }

  /** `visiting` has the modules whose `export *` led here. */
  private findStarExports(visiting: Set<ConvertedModule>): StarExports {
    if (this.starExports) return this.starExports;
    if (this.shape.stars.length === 0) return NO_STAR_EXPORTS;
    const found: StarExports = { providers: new Map(), reachesForeign: false };
    const add = (name: string, providers: Dependency[]): void => {
      if (name === 'default' || this.getters.has(name)) return;
      const earlier = found.providers.get(name);
      found.providers.set(name, earlier ? [...new Set([...earlier, ...providers])] : providers);
    };
    visiting.add(this);
    for (const dependency of this.shape.stars.map((index) => this.dependencyAt(index))) {
      if (!(dependency instanceof ConvertedModule)) {
        found.reachesForeign = true;
        for (const name of dependency.starNames()) add(name, [dependency]);
      } else if (!visiting.has(dependency)) {
        const deeper = dependency.findStarExports(visiting);
        found.reachesForeign ||= deeper.reachesForeign;
        for (const name of dependency.getters.keys()) add(name, [dependency]);
        // V8 forgets a name that is ambiguous further down, so another `export *` may still provide it.
        for (const [name, providers] of deeper.providers)
          if (dependency.exportState !== 'defined' || name in dependency.exports) add(name, providers);
      }
    }
    visiting.delete(this);
    return found;
  }

  /**
   * Returns undefined if the name is ambiguous. We see more names in CommonJS than Node does, so such a module never
   * makes a name ambiguous.
   */
  private static pickProvider(name: string, providers: Dependency[]): Dependency | undefined {
    if (providers.length === 1) return providers[0];
    const converted = providers.filter((provider) => provider instanceof ConvertedModule);
    const bindings = converted.flatMap((provider) => provider.bindingOf(name, new Set()));
    const isAmbiguous = bindings.some(([owner, key]) => owner !== bindings[0][0] || key !== bindings[0][1]);
    return isAmbiguous ? undefined : (converted[0] ?? providers[0]);
  }

  /** Follows re-exports to each place that declares the name. `seen` ends a cycle of them. */
  private bindingOf(name: string, seen: Set<Getter>): Binding[] {
    const getter = this.getters.get(name);
    if (!getter) {
      const providers = this.findStarExports(new Set()).providers.get(name) ?? [];
      return providers.flatMap((provider) => ConvertedModule.bindingIn(provider, name, seen));
    }
    const reexport = this.shape.reexports.find(([exported]) => exported === name);
    if (!reexport) return [[this, getter]];
    if (seen.has(getter)) return [];
    const [, request, imported] = reexport;
    const dependency = this.dependencyAt(request);
    if (imported === undefined) return [[dependency.exports, undefined]];
    return ConvertedModule.bindingIn(dependency, imported, seen.add(getter));
  }

  private static bindingIn(module: Dependency, name: string, seen: Set<Getter>): Binding[] {
    return module instanceof ConvertedModule ? module.bindingOf(name, seen) : [[module.exports, name]];
  }

  private checkImportedNames(): void {
    for (let index = 0; index < this.dependencies.length; index++) {
      const dependency = this.dependencies[index];
      if (!(dependency instanceof ConvertedModule) || dependency.starExports?.reachesForeign !== false) continue;
      const [specifier, names] = this.shape.requests[index];
      const missing = names.find((name) => !(name in dependency.exports));
      if (missing === undefined) continue;
      const fault = dependency.starExports.providers.has(missing)
        ? 'contains conflicting star exports for name'
        : 'does not provide an export named';
      throw new this.host.global.SyntaxError(
        `The requested module '${specifier}' ${fault} '${missing}', which ${this.path} imports`,
      );
    }
  }
}

function namespaceFor(dependency: Dependency, importer: string, host: LinkHost): Namespace {
  const getsExports = dependency instanceof ConvertedModule && host.getsExportsAsNamespace(importer);
  return getsExports ? dependency.exports : dependency.namespace();
}

/** Loads and evaluates a module, and returns what an `import()` of it gives. */
const importNamespace = (specifier: string, from: string, host: LinkHost): Namespace =>
  namespaceFor(host.load(specifier, from, false), from, host);

export const contextFor = (path: string, host: LinkHost): ModuleContext =>
  new ModuleContext(path, host, (specifier) => importNamespace(specifier, path, host));
