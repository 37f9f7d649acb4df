// Stands between Jest's runtime and its transform. The user's compiler and Jest's instrumenting come first, and we edit
// what they give.

import { isScriptPath } from '../../src/platform/fs/extensions.js';
import { appliesTo, isInNodeModules } from '../../src/platform/fs/packages.js';
import { compilesAsCommonJS } from '../../src/resolve/files/file-info.js';
import { withoutESModuleExport } from '../../src/rewrite/markers/compiled-modules.js';
import { ourTransformerOptions } from '../config/own-files.js';
import type { CallerOptions, ScriptTransformer, TransformResult } from '../internals/jest-types.js';
import { type LoadReason, loadReasonIn } from './registry.js';
import type { Sandbox } from './sandbox.js';

/** Each returns what is to run in place of a compiled file, which may be that itself. */
export interface Editors {
  script(path: string, compiled: TransformResult, reason: LoadReason): TransformResult;
  module(path: string, compiled: TransformResult): TransformResult;
}

/** Whether a file is a stylesheet, a picture or the like. One such as `a.es6` may be CommonJS that runs as it is. */
function isAsset(path: string, source: string | undefined): boolean {
  if (source === undefined || isScriptPath(path) || path.endsWith('.json')) return false;
  return !(/\b(?:exports|require)\b/.test(source) && compilesAsCommonJS(source));
}

/** Returns the transformer that Jest's runtime gets in place of `base`. It enters each file into the sandbox's `files`. */
export function transformerFor(
  base: ScriptTransformer,
  cacheFS: Map<string, string>,
  sandbox: Sandbox,
  editors: Editors,
): ScriptTransformer {
  const transformer: ScriptTransformer = Object.create(base);
  const packages = ourTransformerOptions(sandbox.config).flatMap((options) => options.packages ?? []);
  const takesAssets = sandbox.options.repair !== false;

  /** The compiler gets the file's own text, unless that has an `__esModule` export, which none can compile. */
  function compile(path: string, options: CallerOptions, source?: string): TransformResult {
    const mayBecomeCommonJS = source !== undefined && !options.supportsStaticESM && transformer.shouldTransform(path);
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

  function edit(path: string, options: CallerOptions, compiled: TransformResult): TransformResult {
    const isModule = !!options.supportsStaticESM;
    const edited = isModule ? editors.module(path, compiled) : editors.script(path, compiled, loadReasonIn(options));
    sandbox.files.set(path, { compiled, edited, isModule });
    return edited;
  }

  transformer.transform = (path, options, source) => edit(path, options, compile(path, options, source));
  transformer.transformAsync = async (path, options, source) =>
    edit(path, options, await base.transformAsync.call(transformer, path, options, source));
  // An installed asset, and a file of the option `packages`, is transformed whatever `transformIgnorePatterns` says.
  transformer.shouldTransform = (path) =>
    base.shouldTransform(path) ||
    (isInNodeModules(path) && (appliesTo(packages, path) || (takesAssets && isAsset(path, cacheFS.get(path)))));
  return transformer;
}
