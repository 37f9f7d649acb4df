// Decides how an importer sees a module that we have not converted: as CommonJS, or as what a compiler or a mock has made
// of an ES module.

import { isBuiltin } from 'node:module';
import { extname, isAbsolute } from 'node:path';
import { Importer } from '../../src/imports/importer.js';
import { defaultRuleOf, type ImportUsage, usageOf } from '../../src/plan/import-usage.js';
import { usesBundlerInterop } from '../../src/plan/plan.js';
import { debug } from '../../src/platform/diagnostics/log.js';
import { hasScriptExtension, isTypeScriptPath } from '../../src/platform/fs/extensions.js';
import { isDeclaredModule, isInNodeModules } from '../../src/platform/fs/packages.js';
import { Files } from '../../src/resolve/files/files.js';
import { defaultFor } from '../../src/runtime/values/default-interop.js';
import type { TransformResult } from '../internals/jest-types.js';
import { isCompiledScript, type Sandbox } from '../sandbox/sandbox.js';
import { ForeignModule } from './link/foreign-module.js';
import { wasModule } from './markers.js';
import { shapeOf } from './scripts.js';

/** An import that Jest has answered. */
export interface LoadedImport {
  /** This is what the source has, and `name` what Jest was asked for. */
  specifier: string;
  name: string;
  from: string;
  exported: unknown;
  isMock: boolean;
}

/** A file is scanned once for all its imports, and for all the test files of a worker. */
const importers = new WeakMap<TransformResult, Importer>();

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

/** Given `import('./a.js')` of `a.ts` in a CommonJS package: tsc's `nodenext` makes CommonJS of that file for Node too. */
const isCommonJSInNode = ({ name, from }: LoadedImport, path: string): boolean =>
  [from, path].every((each) => isTypeScriptPath(each) && !isDeclaredModule(each)) &&
  ['.js', '.cjs'].includes(extname(name));

export class ForeignModules {
  private readonly sandbox: Sandbox;
  private readonly passedOverBuilds: Set<string>;

  constructor(sandbox: Sandbox, passedOverBuilds: Set<string>) {
    this.sandbox = sandbox;
    this.passedOverBuilds = passedOverBuilds;
  }

  moduleFor(loaded: LoadedImport): ForeignModule {
    const { name, exported, isMock } = loaded;
    if (name.endsWith('.json') && !isMock) return new ForeignModule(exported, 'json');
    if (!Object(exported).__esModule)
      return isBuiltin(name) ? new ForeignModule(exported, 'builtin') : this.commonJSModule(loaded);
    return this.standsForESModule(loaded) ? new ForeignModule(exported, 'module') : this.commonJSModule(loaded);
  }

  /** Judges exports that have `__esModule`. */
  private standsForESModule(loaded: LoadedImport): boolean {
    const { name, from, isMock } = loaded;
    const { resolution, options, files } = this.sandbox;
    const path = resolution.resolveUnmapped(name, from);
    if (path === undefined || usesBundlerInterop(options, path)) return true;
    if (!this.isConverted(from) && isCommonJSInNode(loaded, path)) return false;
    if (isMock || resolution.isReplaced(name, from) || this.passedOverBuilds.has(path))
      return !isCompiledCommonJS(path);
    // The user's transformer may have made CommonJS from an ES module, or from another language such as Vue's.
    const file = files.get(path);
    return hasScriptExtension(path) ? wasModule(file) : !!file && isCompiledScript(file);
  }

  private isConverted(path: string): boolean {
    return !!shapeOf(this.sandbox.files.get(path));
  }

  /** The importer is parsed only if the module has a wrapped default, or a method that it may call. */
  private commonJSModule(loaded: LoadedImport): ForeignModule {
    const { specifier, from, exported } = loaded;
    const usage = (): ImportUsage => this.usageOf(loaded);
    const mayWrapDefault = Object(exported).__esModule && 'default' in Object(exported);
    const defaultUsage = mayWrapDefault ? usage().defaultUsage?.() : undefined;
    const defaultExport = defaultUsage ? defaultFor(exported, defaultUsage) : exported;
    if (defaultExport !== exported) debug?.(`${JSON.stringify(specifier)} in ${from}: the default is unwrapped`);
    return new ForeignModule(exported, 'commonjs', defaultExport, usage);
  }

  private usageOf({ specifier, from }: LoadedImport): ImportUsage {
    const compiled = this.sandbox.files.get(from)?.compiled;
    const importer = (compiled && importers.get(compiled)) ?? new Importer(compiled?.code ?? '');
    if (compiled) importers.set(compiled, importer);
    const written = importer.requestsFor(specifier);
    // An ES module that neither its extension nor its package declares as one, such as antd/es, was written for bundlers.
    const isForBundlers = this.isConverted(from) && !isDeclaredModule(from);
    return usageOf(importer, written.length > 0 ? written : importer.requestsFor(undefined), {
      isInstalled: isInNodeModules(from),
      defaultRule: defaultRuleOf(this.sandbox.options, isForBundlers),
    });
  }
}
