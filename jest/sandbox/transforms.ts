// Stands between Jest's runtime and its transform. The user's compiler and Jest's instrumenting come first, and we edit
// what they give.

import { withoutESModuleExport } from '../../src/markers/compiled-modules.js';
import { appliesTo, isInNodeModules } from '../../src/platform/fs/packages.js';
import { type RunnableScript, runnableScript } from '../commonjs/scripts.js';
import { ourTransformerOptions } from '../config/own-files.js';
import { StaticImports } from '../esm/static-imports.js';
import type { CallerOptions, ScriptTransformer, TransformResult } from '../internals/jest-types.js';
import { cacheDirectoryOf } from './cache-files.js';
import { CopiedFile, Copies } from './copies.js';
import type { Sandbox } from './sandbox.js';

/** A file that Jest has loaded for this test file. */
export interface LoadedFile {
  /** This is what the user's transformer made of the file. Its `originalCode` is the file's source. */
  compiled: TransformResult;
  /** This is what runs. It is `compiled` itself if we had nothing to edit. */
  edited: RunnableScript;
  /** Whether Jest loads it as an ES module. */
  isModule: boolean;
}

/** Whether a transformer has changed a file that runs as a script. Any `import` that it had is then a `require()`. */
export const isCompiledScript = ({ compiled, isModule }: LoadedFile): boolean =>
  !isModule && compiled.code !== compiled.originalCode;

/** These are the results for the installed scripts that Jest runs as they are. A worker's test files share them. */
const untouched = new Map<string, TransformResult>();

/** Of an installed file that no transformer takes, Jest only counts the coverage, or strips a `#!` line or types. */
const runsAsItIs = (path: string, source: string, { collectCoverage }: CallerOptions): boolean =>
  !collectCoverage && !source.startsWith('#!') && path.endsWith('js') && isInNodeModules(path);

/** Jest would give the same, after it has asked the disk for the file's age. To spare it that pays for our own work. */
function untouchedResult(path: string, source: string): TransformResult {
  if (untouched.get(path)?.code !== source)
    untouched.set(path, { code: source, originalCode: source, sourceMapPath: null });
  return untouched.get(path) as TransformResult;
}

export class Transforms {
  /** Jest's runtime gets this in place of its own. */
  readonly transformer: ScriptTransformer;
  readonly files = new Map<string, LoadedFile>();
  readonly copies: Copies;
  /** While this is set, Jest's ESM loader is trying a file as CommonJS, and must see it fail if it is not. */
  probedPath: string | undefined;
  private readonly sandbox: Sandbox;
  private readonly cacheFS: Map<string, string>;
  private staticImports: StaticImports | undefined;

  constructor(base: ScriptTransformer, cacheFS: Map<string, string>, sandbox: Sandbox) {
    this.sandbox = sandbox;
    this.cacheFS = cacheFS;
    const transformer: ScriptTransformer = Object.create(base);
    transformer.transform = (path, options, source) => this.transform(base, path, options, source);
    transformer.transformAsync = async (path, options, source) =>
      this.edit(path, options, await base.transformAsync.call(transformer, path, options, source));
    // The option `packages` holds whatever `transformIgnorePatterns` says.
    const packages = ourTransformerOptions(sandbox.config).flatMap((options) => options.packages ?? []);
    if (packages.length > 0)
      transformer.shouldTransform = (path) =>
        base.shouldTransform(path) || (isInNodeModules(path) && appliesTo(packages, path));
    this.transformer = transformer;
    this.copies = new Copies(cacheDirectoryOf(sandbox), (path) => transformer.shouldTransform(path));
  }

  /** Whether this is an installed ES module that we have converted, and so one that Jest alone could not have loaded. */
  isConvertedPackageFile(path: string): boolean {
    return this.files.get(path)?.edited.shape !== undefined && isInNodeModules(path);
  }

  /** Returns what runs for a file, with the edits that led there. A copy has none, so they are made again. */
  editedFromSource(path: string): TransformResult | undefined {
    const file = this.files.get(path);
    return file instanceof CopiedFile ? runnableScript(path, file.compiled, this.sandbox) : file?.edited;
  }

  private transform(base: ScriptTransformer, path: string, options: CallerOptions, source?: string): TransformResult {
    const copied = this.copies.take(path);
    if (copied) {
      this.files.set(path, copied);
      return copied.edited;
    }
    const compiled = this.compile(base, path, options, source);
    const edited = this.edit(path, options, compiled);
    if (compiled.code === source) this.copies.keep(path, edited);
    return edited;
  }

  /** The compiler gets the file's own text, unless that has an `__esModule` export, which none can compile. */
  private compile(base: ScriptTransformer, path: string, options: CallerOptions, source?: string): TransformResult {
    const { transformer, cacheFS } = this;
    const isTaken = transformer.shouldTransform(path);
    if (!isTaken && source !== undefined && runsAsItIs(path, source, options)) return untouchedResult(path, source);
    const mayBecomeCommonJS = source !== undefined && !options.supportsStaticESM && isTaken;
    const compilable = mayBecomeCommonJS ? withoutESModuleExport(path, source) : undefined;
    if (source === undefined || compilable === undefined)
      return base.transform.call(transformer, path, options, source);
    // ts-jest may take a file's source from here, and not from its argument.
    cacheFS.set(path, compilable);
    try {
      return base.transform.call(transformer, path, options, compilable);
    } finally {
      cacheFS.set(path, source);
    }
  }

  private edit(
    path: string,
    { supportsStaticESM: isModule = false }: CallerOptions,
    compiled: TransformResult,
  ): TransformResult {
    const edited = isModule ? this.editModule(path, compiled) : this.editScript(path, compiled);
    this.files.set(path, { compiled, edited, isModule });
    return edited;
  }

  private editModule(path: string, compiled: TransformResult): TransformResult {
    if (path.endsWith('.json')) return compiled;
    const known = this.files.get(path);
    if (known?.compiled === compiled && known.isModule) return known.edited;
    this.staticImports ??= new StaticImports(this.sandbox);
    return this.staticImports.edit(path, compiled);
  }

  private editScript(path: string, compiled: TransformResult): RunnableScript {
    return this.sandbox.converts && path !== this.probedPath ? runnableScript(path, compiled, this.sandbox) : compiled;
  }
}
