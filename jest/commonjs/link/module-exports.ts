// Works out what a converted module exports: its own variables, its re-exports, and what comes through `export *`.

import { bindingIn, type ExportEntry, ExportSearch } from '../../../src/resolve/resolve-export.js';
import type { Getter, ModuleShape, Reexport } from '../convert/shape.js';
import type { ForeignModule } from './foreign-module.js';
import { defineExports, emptyNamespace } from './namespace.js';

export type ExportProvider = ModuleExports | ForeignModule;

/** What a module's `export *` statements reach, at any depth. */
interface StarTargets {
  /** This has, for each name, the modules that export it other than by a further `export *`. */
  providers: Map<string, ExportProvider[]>;
  /** Whether a foreign module is among them. It may have names that cannot be listed. */
  reachesForeign: boolean;
}

const NO_STAR_EXPORTS: StarTargets = { providers: new Map(), reachesForeign: false };

const ids = new WeakMap<object, number>();
let idCount = 0;

/** Two importers of one CommonJS module each have a `ForeignModule` of their own, so this goes by the exports. */
function idOf({ exports }: ExportProvider): string {
  const key = Object(exports);
  if (!ids.has(key)) ids.set(key, idCount++);
  return String(ids.get(key));
}

export class ModuleExports {
  /** This is the module's `module.exports`. Importers read through it, so they see the spies of a test. */
  readonly exports = emptyNamespace();
  private readonly shape: ModuleShape;
  /** These are the exports other than those of `export *`. */
  private readonly getters: Map<string, Getter>;
  private readonly reexports: Map<string, Reexport>;
  private readonly providerAt: (request: number) => ExportProvider;
  private starExports: StarTargets | undefined;
  private status: 'pending' | 'defining' | 'defined' = 'pending';

  /** `providerAt` loads a dependency if its turn has not come yet. */
  constructor(shape: ModuleShape, getters: Map<string, Getter>, providerAt: (request: number) => ExportProvider) {
    this.shape = shape;
    this.getters = getters;
    this.reexports = new Map(shape.reexports.map((reexport) => [reexport[0], reexport]));
    this.providerAt = providerAt;
  }

  /** Node's `require()` adds the key to a module that has a default export, for importers that Babel has compiled. */
  get showsESModuleKey(): boolean {
    return this.getters.has('default') && !this.getters.has('__esModule');
  }

  /** Puts the names on `exports`, once. */
  define(): void {
    if (this.status !== 'pending') return;
    this.status = 'defining';
    this.starExports = this.findStarExports(new Set());
    const getters = new Map(this.getters);
    for (const [name, providers] of this.starExports.providers) {
      const getter = this.starGetter(name, providers);
      if (getter) getters.set(name, getter);
    }
    if (this.showsESModuleKey) getters.set('__esModule', () => true);
    defineExports(this.exports, getters);
    // Without this key, compiled importers would copy the object, and Jest's automock would skip the getters.
    if (!getters.has('__esModule')) Object.defineProperty(this.exports, '__esModule', { value: true });
    this.status = 'defined';
  }

  /** Returns the words of V8's error if a name cannot be imported from this module. */
  faultOf(name: string, isInCycle: boolean): string | undefined {
    if (this.starExports?.reachesForeign !== false) return undefined;
    if (name in this.exports)
      return isInCycle && this.search(name).isEmptyCircle ? 'has a cycle of re-exports for' : undefined;
    const isAmbiguous = this.starExports.providers.has(name);
    return isAmbiguous ? 'contains conflicting star exports for name' : 'does not provide an export named';
  }

  /** `visiting` has the modules whose `export *` led here. */
  private findStarExports(visiting: Set<ModuleExports>): StarTargets {
    if (this.starExports) return this.starExports;
    if (this.shape.stars.length === 0) return NO_STAR_EXPORTS;
    const found: StarTargets = { providers: new Map(), reachesForeign: false };
    const add = (name: string, providers: ExportProvider[]): void => {
      if (name === 'default' || this.getters.has(name)) return;
      const earlier = found.providers.get(name);
      found.providers.set(name, earlier ? [...new Set([...earlier, ...providers])] : providers);
    };
    visiting.add(this);
    for (const dependency of this.shape.stars.map(this.providerAt)) {
      if (!(dependency instanceof ModuleExports)) {
        found.reachesForeign = true;
        for (const name of dependency.starNames()) add(name, [dependency]);
      } else if (!visiting.has(dependency)) {
        const deeper = dependency.findStarExports(visiting);
        found.reachesForeign ||= deeper.reachesForeign;
        for (const name of dependency.getters.keys()) add(name, [dependency]);
        // V8 forgets a name that is ambiguous further down, so another `export *` may still provide it.
        for (const [name, providers] of deeper.providers)
          if (dependency.status !== 'defined' || name in dependency.exports) add(name, providers);
      }
    }
    visiting.delete(this);
    return found;
  }

  /** Returns undefined if the name is ambiguous. With several providers, one may lead back here, so none is asked. */
  private starGetter(name: string, providers: ExportProvider[]): Getter | undefined {
    const hasConverted = providers.length > 1 && providers.some((each) => each instanceof ModuleExports);
    const origin = hasConverted ? this.search(name).origin : ([providers[0], name] as const);
    if (!origin) return undefined;
    const [owner, ownName] = origin;
    return owner instanceof ModuleExports ? () => owner.exports[ownName] : owner.getterFor(ownName);
  }

  /** Follows a name to the module that declares it. There is no `origin` if that is not just one. */
  private search(name: string): { origin?: [owner: ExportProvider, name: string]; isEmptyCircle: boolean } {
    const search = new ExportSearch<ExportProvider>(this, name, idOf);
    const origins = new Map<string | undefined, [ExportProvider, string]>();
    for (const [module, wanted] of search.questions) {
      const entry: ExportEntry<ExportProvider> =
        module instanceof ModuleExports
          ? module.entryFor(wanted)
          : { kind: 'variable', binding: bindingIn(idOf(module), wanted) };
      if (entry.kind === 'variable') origins.set(entry.binding, [module, wanted]);
      search.answer(wanted, entry);
    }
    return { origin: origins.get(search.result), isEmptyCircle: search.isCircular && origins.size === 0 };
  }

  private entryFor(name: string): ExportEntry<ExportProvider> {
    const [, request, imported] = this.reexports.get(name) ?? [];
    if (request !== undefined) {
      const from = this.providerAt(request);
      // export * as name from './a'
      if (imported === undefined) return { kind: 'variable', binding: bindingIn(idOf(from), '*') };
      return { kind: 'reexport', from, name: imported };
    }
    const names = this.getters.has(name) ? this.shape.locals.find((each) => each.includes(name)) : undefined;
    if (names) return { kind: 'variable', binding: bindingIn(idOf(this), names[0]) };
    // We see more names in CommonJS than Node does, so such a module never makes a name ambiguous.
    const providers = this.findStarExports(new Set()).providers.get(name) ?? [];
    const converted = providers.filter((each) => each instanceof ModuleExports);
    return { kind: 'stars', from: converted.length > 0 ? converted : providers.slice(0, 1) };
  }
}
