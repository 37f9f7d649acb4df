// Steps in where the `jest` command has each project's final config: after presets, spreads and `projects` are applied.

import { basename, join } from 'node:path';
import { distPath } from '../../src/platform/chunks/build.js';
import { errorDocsLink } from '../../src/platform/diagnostics/errors.js';
import { warnOnce } from '../../src/platform/diagnostics/log.js';
import { type RuntimeSettings, SETTINGS_KEY } from '../config/options.js';
import { ourTransformerOptions, runtimePath } from '../config/own-files.js';
import { isESMMode, isSupportedJest } from '../internals/capabilities.js';
import { firstResolved, loadedCopiesOf, type ResolutionChain, requireFile } from '../internals/jest-packages.js';
import type { JestResolver, ProjectConfig } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';
import { typeScriptSourceFor } from '../sandbox/resolution.js';
import { serveOutsideSandbox } from './outside-sandbox.js';

interface RuntimeStatics {
  /** The `jest` command calls this for each project that it is going to run, before `globalSetup`. */
  createResolver(config: ProjectConfig, ...rest: unknown[]): JestResolver;
}

const MATCHES_NO_FILE = '(?!)';
const OWN_ENVIRONMENT = /[\\/]jest-environment-(?:node|jsdom)[\\/]/;

/** The project may have another installation of cjs-named than ours. */
const isCovered = (config: ProjectConfig): boolean =>
  basename(config.runtime ?? '') === basename(runtimePath()) || ourTransformerOptions(config).length > 0;

/**
 * A worker loads the test environment before our runtime, but after every transformer. So where that may be an ES module,
 * we add a transformer that takes no file, only to be loaded in time. In ESM mode, any test's docblock may name one.
 */
function addEarlyTransformer({ transform, testEnvironment }: ProjectConfig, { options = {} }: RuntimeSettings): void {
  const isNeeded = isESMMode || !OWN_ENVIRONMENT.test(testEnvironment);
  if (isNeeded && !transform.some(([pattern]) => pattern === MATCHES_NO_FILE))
    transform.push([MATCHES_NO_FILE, distPath('jest-early.cjs'), { ...options }]);
}

/** `--onlyChanged` and `--watch` find a file's tests by this resolver, so it has to find `a.ts` for `./a.js` too. */
function findTypeScriptSources(resolver: JestResolver): void {
  override(resolver, 'resolveModule', (resolveModule) => (from, name, options) => {
    try {
      return resolveModule(from, name, options);
    } catch (error) {
      const path = options?.conditions ? undefined : typeScriptSourceFor(resolver, from, name);
      if (path === undefined) throw error;
      return path;
    }
  });
}

/** Whether a wrapped config has given a project as a path. That has a config of its own, which we never see. */
let expectsUnseenProjects = false;
let isWatching = false;

function prepareProject(config: ProjectConfig, resolver: JestResolver): void {
  const settings = config.globals[SETTINGS_KEY] as RuntimeSettings | undefined;
  if (isCovered(config)) {
    findTypeScriptSources(resolver);
    addEarlyTransformer(config, settings ?? {});
    void serveOutsideSandbox(settings?.options ?? {});
  } else if (expectsUnseenProjects) {
    expectsUnseenProjects = false;
    warnOnce(
      `The project ${config.rootDir} runs without cjs-named, because "projects" gives it as a path. Wrap the config of each such project in withCjsNamed(…), or give it preset: "cjs-named". ${errorDocsLink('the-project-runs-without-cjs-named')}`,
    );
  }
}

/** Warns and returns false if Jest is too old. Other tools read a Jest config too, and may have no Jest. */
export function watchProjects(hasProjectPaths: boolean): boolean {
  expectsUnseenProjects ||= hasProjectPaths;
  const loaded = loadedCopiesOf('@jest/core').map((core): ResolutionChain => [core, 'jest-runtime']);
  const path = firstResolved([...loaded, [join(process.cwd(), 'index.js'), 'jest', '@jest/core', 'jest-runtime']]);
  if (path === undefined || isWatching) return true;
  if (!isSupportedJest(path)) return false;
  isWatching = true;
  const Runtime = (requireFile(path) as { default?: RuntimeStatics }).default;
  if (typeof Runtime?.createResolver !== 'function') return true;
  override(Runtime, 'createResolver', (createResolver) => (config, ...rest) => {
    const resolver = createResolver(config, ...rest);
    prepareProject(config, resolver);
    return resolver;
  });
  return true;
}
