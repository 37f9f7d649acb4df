// Serves converted modules: it loads their imports through Jest, so that mocks and `moduleNameMapper` reach them.

import { isBuiltin } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { callStyleOf, type DefaultRule } from '../../src/ast/usage-types.js';
import { Files } from '../../src/files/files.js';
import { Importer } from '../../src/importers/importer.js';
import { defaultRuleOf, type ImportUsage, usageOf, usageOfName } from '../../src/plan/import-usage.js';
import { usesBundlerInterop } from '../../src/plan/plan.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { hasScriptExtension, scriptKindOf } from '../../src/platform/fs/extensions.js';
import { isInNodeModules, packageType } from '../../src/platform/fs/packages.js';
import type { Options } from '../../src/platform/options.js';
import { defaultFor } from '../../src/runtime/values/default-interop.js';
import { dependsOnConditions, urlAsPath } from '../sandbox/resolution.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { isCompiledScript, type LoadedFile } from '../sandbox/transforms.js';
import type { Builds } from './builds.js';
import { ConvertedModule, type Dependency, type LinkHost } from './link/converted-module.js';
import { ForeignModule } from './link/foreign-module.js';
import type { ModuleBody, ModuleShape, Namespace } from './link/shape.js';
import { wasModule } from './markers.js';

/** An import of a converted module that is on its way through Jest's `require()`. */
export interface PendingImport {
  specifier: string;
  from: string;
  isLinkOnly: boolean;
  /** This turns true when Jest goes for a file, and so has no mock. */
  isUnmocked: boolean;
}

/** Runs Jest's own `require()`, and lets the overrides of its inner steps know of the import. */
export type RequireForImport = (pending: PendingImport) => unknown;

/** `./a.js?v=1` is the file `./a.js`, and a `file:` URL is a path. */
function requestName(specifier: string): string {
  return specifier.startsWith('.') ? specifier.replace(/\?.*/s, '') : urlAsPath(specifier);
}

/** An ES module that neither its extension nor its package declares as one, such as antd/es, was written for bundlers. */
function defaultRuleFor(path: string, options: Options): DefaultRule | undefined {
  const isForBundlers = (scriptKindOf(path)?.format ?? packageType(dirname(path))) !== 'module';
  return defaultRuleOf(options, isForBundlers);
}

export class Linker implements LinkHost {
  readonly checksNames: boolean;
  /** The key is a module's `module.exports`. */
  readonly modules = new WeakMap<object, ConvertedModule>();
  private readonly sandbox: Sandbox;
  private readonly files: Map<string, LoadedFile>;
  private readonly builds: Builds;
  private readonly requireForImport: RequireForImport;
  private readonly importers = new WeakMap<LoadedFile, Importer>();

  constructor(sandbox: Sandbox, files: Map<string, LoadedFile>, builds: Builds, requireForImport: RequireForImport) {
    this.sandbox = sandbox;
    this.files = files;
    this.builds = builds;
    this.requireForImport = requireForImport;
    this.checksNames = sandbox.options.missing !== 'undefined';
  }

  get global(): typeof globalThis {
    return this.sandbox.environment.global;
  }

  /** Links a converted module, and makes its exports those of the CommonJS module in which it stands. */
  define(module: NodeJS.Module, body: ModuleBody): ConvertedModule {
    // Jest transforms a file each time just before it runs it.
    const shape = this.files.get(module.filename)?.edited.shape as ModuleShape;
    const converted = new ConvertedModule(module.filename, shape, body, this);
    module.exports = converted.exports;
    this.modules.set(converted.exports, converted);
    return converted;
  }

  load(specifier: string, from: string, isLinkOnly: boolean): Dependency {
    const pending = { specifier: requestName(specifier), from, isLinkOnly, isUnmocked: false };
    let exported: unknown;
    try {
      exported = this.requireForImport(pending);
    } catch (error) {
      // A package tells by this code that an optional dependency is absent. An inner `require()` keeps its own.
      const isAbsent =
        Object(error).code === 'MODULE_NOT_FOUND' &&
        !this.sandbox.resolution.resolve(pending.specifier, from, 'import');
      throw isAbsent ? Object.assign(error as Error, { code: 'ERR_MODULE_NOT_FOUND' }) : error;
    }
    return this.modules.get(exported as object) ?? this.foreignModule(exported, pending);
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
    if (isInNodeModules(path)) return {};
    return { jest: (this.load('@jest/globals', path, false).exports as Namespace).jest };
  }

  getsExportsAsNamespace(path: string): boolean {
    return !isInNodeModules(path);
  }

  private foreignModule(exported: unknown, pending: PendingImport): ForeignModule {
    const { specifier, from } = pending;
    const { resolution, options } = this.sandbox;
    if (specifier.endsWith('.json') && pending.isUnmocked) return new ForeignModule(exported, 'json');
    if (isBuiltin(specifier) && !Object(exported).__esModule) return new ForeignModule(exported, 'builtin');
    if (!Object(exported).__esModule) return this.commonJSModule(exported, pending);

    const isStandIn = !pending.isUnmocked || resolution.isReplaced(specifier, from);
    const path = resolution.resolveUnmapped(specifier, from);
    const isModule =
      isStandIn || path === undefined || this.builds.passedOver.has(path)
        ? !isCompiledCommonJS(path)
        : this.wasCompiledHere(path);
    if (isModule || usesBundlerInterop(options, path as string)) return new ForeignModule(exported, 'module');
    return this.commonJSModule(exported, pending);
  }

  /** The importer is parsed only if the module has a wrapped default, or a method that it imports by name. */
  private commonJSModule(exported: unknown, { specifier, from }: PendingImport): ForeignModule {
    const usage = (): ImportUsage => {
      const importer = this.importerOf(this.files.get(from));
      const requests = importer.requests.filter(
        (each) => each.specifier !== undefined && requestName(each.specifier) === specifier,
      );
      return usageOf(importer, requests, {
        isInstalled: isInNodeModules(from),
        defaultRule: defaultRuleFor(from, this.sandbox.options),
      });
    };
    const defaultUsage =
      Object(exported).__esModule && 'default' in Object(exported) ? usage().defaultUsage?.() : undefined;
    const defaultExport = defaultUsage ? defaultFor(exported, defaultUsage) : exported;
    if (defaultExport !== exported) debug?.(`${JSON.stringify(specifier)} in ${from}: the default is unwrapped`);
    return new ForeignModule(exported, 'commonjs', defaultExport, (name) => callStyleOf(usageOfName(usage(), name)));
  }

  /** A file is scanned once for all its imports. */
  private importerOf(file: LoadedFile | undefined): Importer {
    if (!file) return new Importer('');
    if (!this.importers.has(file)) this.importers.set(file, new Importer(file.compiled.code));
    return this.importers.get(file) as Importer;
  }

  /** Whether the user's transformer has made CommonJS from an ES module, or from another language such as Vue's. */
  private wasCompiledHere(path: string): boolean {
    const file = this.files.get(path);
    return hasScriptExtension(path) ? wasModule(file) : !!file && isCompiledScript(file);
  }
}

/**
 * Returns true for a file that was published as CommonJS with `__esModule`. An importer takes all of `module.exports`
 * for its default, and so expects the same of a mock. Any other mock that has the key stands for an ES module.
 */
function isCompiledCommonJS(path: string | undefined): boolean {
  if (path === undefined || !isAbsolute(path)) return false;
  const files = new Files();
  try {
    return files.info(path).format === 'commonjs' && files.source(path).includes('__esModule');
  } catch {
    return false;
  }
}
