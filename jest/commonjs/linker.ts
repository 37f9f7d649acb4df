// Serves converted modules and `import()` calls: it loads their imports through Jest, so that mocks and
// `moduleNameMapper` reach them.

import { isBuiltin } from 'node:module';
import { isAbsolute, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { errorDocsLink } from '../../src/platform/diagnostics/errors.js';
import { isInNodeModules } from '../../src/platform/fs/packages.js';
import { isRelative } from '../../src/resolve/specifiers.js';
import { isESMMode } from '../internals/capabilities.js';
import type { JestRuntime } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import type { Registry } from '../sandbox/registry.js';
import { dependsOnConditions } from '../sandbox/resolution.js';
import { isCompiledScript, type Sandbox } from '../sandbox/sandbox.js';
import { BuildChooser } from './builds.js';
import type { ConvertedNamespace, ModuleFunction, ModuleShape } from './convert/shape.js';
import { ForeignModules } from './foreign-modules.js';
import {
  ConvertedModule,
  type LinkHost,
  type ModuleDefinition,
  type RequestedModule,
} from './link/converted-module.js';
import { evaluate, evaluateAtOnce } from './link/evaluation.js';
import { ModuleMocks } from './module-mocks.js';
import { shapeOf } from './scripts.js';

/** A specifier is a URL, and Jest takes a path. Of `./a%20b.js?v=1`, this gives `./a b.js` and `?v=1`. */
function nameAndSuffixOf(specifier: string): [name: string, suffix: string] {
  const isFileURL = specifier.startsWith('file:');
  if (!isFileURL && !isRelative(specifier)) return [specifier, ''];
  const [location] = specifier.split(/[?#]/, 1);
  return [isFileURL ? fileURLToPath(location) : decodeURIComponent(location), specifier.slice(location.length)];
}

export class ConvertedModuleLinker implements LinkHost {
  readonly checksNames: boolean;
  /** The key is a module's `module.exports`. */
  readonly modules = new WeakMap<object, ConvertedModule>();
  private readonly sandbox: Sandbox;
  private readonly registry: Registry;
  private readonly builds: BuildChooser;
  private readonly foreignModules: ForeignModules;
  private readonly moduleMocks: ModuleMocks;
  private isTornDown = false;

  constructor(sandbox: Sandbox, runtime: JestRuntime, registry: Registry) {
    this.sandbox = sandbox;
    this.registry = registry;
    this.checksNames = sandbox.options.missing !== 'undefined';
    this.builds = new BuildChooser(sandbox.resolution);
    this.foreignModules = new ForeignModules(sandbox, this.builds.passedOver);
    this.moduleMocks = new ModuleMocks(runtime);
    override(runtime, 'teardown', (teardown) => () => {
      this.isTornDown = true;
      return teardown();
    });
  }

  get global(): typeof globalThis {
    return this.sandbox.environment.global;
  }

  add(definition: ModuleDefinition): ConvertedModule {
    const converted = new ConvertedModule(definition, this);
    this.modules.set(converted.exports, converted);
    return converted;
  }

  /**
   * A converted file calls this, and is evaluated only once Jest's calls have returned. So a long chain of imports fits
   * on the stack. A manual mock runs at once, as Jest lets it import the real module only while its file runs.
   */
  define(module: NodeJS.Module, code: ModuleFunction): void {
    const path = module.filename;
    // Jest transforms a file each time just before it runs it.
    const shape = shapeOf(this.sandbox.files.get(path)) as ModuleShape;
    module.exports = this.add({ path, shape, code }).exports;
    const error = path.includes(`${sep}__mocks__${sep}`) ? this.evaluateRequired(module.exports) : undefined;
    if (error) throw error;
  }

  /** Evaluates the module that has these exports, if it is a converted one. Returns an error if it would have to wait. */
  evaluateRequired(exported: unknown): Error | undefined {
    const module = this.modules.get(exported as object);
    const awaiting = module && (evaluateAtOnce(module) as ConvertedModule | undefined);
    if (!awaiting) return undefined;
    const { path, shape } = awaiting.definition;
    const file = this.sandbox.files.get(path);
    const place = file && isCompiledScript(file) ? path : `${path}:${shape.awaitLine}`;
    const message = `${place} has a top-level await, so require() cannot load it, nor can an automock. Load it with import(), or mock it with a factory. ${errorDocsLink('has-a-top-level-await')}`;
    // In ESM mode, Jest would have thrown the first code, on which callers fall back on `import()`. The second is Node's.
    return Object.assign(new Error(message), { code: isESMMode ? 'ERR_REQUIRE_ESM' : 'ERR_REQUIRE_ASYNC_MODULE' });
  }

  /** As with a real `import()`, the module runs only after the caller's own code. */
  import(specifier: unknown, from: string): Promise<ConvertedNamespace> {
    return new this.global.Promise((resolve, reject) => {
      const text = `${specifier}`;
      const finish = (dependency: RequestedModule): void => {
        if (dependency instanceof ConvertedModule) evaluate(dependency, () => resolve(dependency.namespace()), reject);
        else resolve(dependency.namespace());
      };
      const start = (): Promise<void> | undefined => {
        // Jest would fail the whole run for a `require()` at this point.
        if (this.isTornDown) throw new Error(`import('${text}') in ${from} ran after its test file was done`);
        const mock = this.moduleMocks.awaited(nameAndSuffixOf(text)[0], from);
        return mock ? mock.then(finish) : void finish(this.load(text, from, true));
      };
      Promise.resolve().then(start).catch(reject);
    });
  }

  load(specifier: string, from: string, isCall = false): RequestedModule {
    return this.loadBuild(specifier, from, (name) => this.builds.nameFor(name, from, isCall));
  }

  loadRequireBuild(specifier: string, from: string): RequestedModule | undefined {
    return this.builds.passOver(specifier, from) ? this.loadBuild(specifier, from, (name) => name) : undefined;
  }

  resolveURL(specifier: string, from: string): string {
    if (isBuiltin(specifier) || dependsOnConditions(specifier)) {
      const path = URL.canParse(specifier) ? specifier : this.sandbox.resolution.resolve(specifier, from, 'import');
      if (path !== undefined) return isAbsolute(path) ? pathToFileURL(path).href : path;
      const error = new this.global.Error(`Cannot find package '${specifier}' imported from ${from}`);
      throw Object.assign(error, { code: 'ERR_MODULE_NOT_FOUND' });
    }
    return new URL(specifier, pathToFileURL(from)).href;
  }

  /** In Jest's ESM mode, a test file has `import.meta.jest`. */
  metaOf(path: string): object {
    return isInNodeModules(path) ? {} : { jest: (this.load('@jest/globals', path).exports as ConvertedNamespace).jest };
  }

  /** `pickBuild` gives the name to require if the module is not mocked. */
  private loadBuild(specifier: string, from: string, pickBuild: (name: string) => string): RequestedModule {
    const { registry } = this;
    const [name, suffix] = nameAndSuffixOf(specifier);
    const moduleMock = this.moduleMocks.atOnce(name, from);
    if (moduleMock) return moduleMock;
    try {
      const loaded = registry.mockOr(from, name, () =>
        registry.load({ from, name: pickBuild(name), reason: 'import' }),
      );
      const converted = this.modules.get(loaded.exported as object);
      if (converted) return suffix === '' || loaded.isMock ? converted : converted.withSuffix(suffix);
      return this.foreignModules.moduleFor({ ...loaded, specifier, name, from });
    } catch (error) {
      // A package tells by this code that an optional dependency is absent. An inner `require()` keeps its own.
      const isAbsent =
        Object(error).code === 'MODULE_NOT_FOUND' && !this.sandbox.resolution.resolve(name, from, 'import');
      throw isAbsent ? Object.assign(error as Error, { code: 'ERR_MODULE_NOT_FOUND' }) : error;
    }
  }
}
