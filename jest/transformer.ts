// This is the entry point 'cjs-named/jest': a Jest transformer that edits each file's imports and `require()` calls,
// and leaves the compiling to an inner transformer such as babel-jest.

import { createHash } from 'node:crypto';
import type { SyncTransformer, TransformOptions } from '@jest/transform';
import { buildId } from '../src/platform/chunks/build.js';
import { appOptions, checkOptions, isNameList, type Rule } from '../src/platform/options.js';
import { checkConfig } from './config/check-config.js';
import type { JestOptions } from './config/options.js';
import { loadPreset, type UserSettings } from './config/original-config.js';
import type { ProjectConfig } from './internals/jest-packages.js';
import { FileTransform, type ProjectSetup } from './transform/file-transform.js';
import { InnerTransformers } from './transform/inner-transformers.js';
import { ProjectEditor } from './transform/project-editor.js';
import { nameAndConfig, routingFromOptions, routingFromOriginalConfig } from './transform/routing.js';

export type { JestOptions };

/** An error about an option names this as the place where it was given. */
const OPTIONS_ORIGIN = 'the config of cjs-named/jest';
const JEST_OPTION_RULES: Record<string, Rule> = {
  packages: ['a list of package names', isNameList],
  transformer: [
    'a name, a [name, config] pair or false',
    (value) => value === false || value === null || typeof (Array.isArray(value) ? value[0] : value) === 'string',
  ],
};

/**
 * These are the configs that we have reconstructed for inner transformers under `withCjsNamed`. If such a transformer
 * is ours again, it must not advise the user to wrap the config.
 */
const originalConfigs = new WeakSet<ProjectConfig>();

/** `wrapped` holds the user's own settings if the config went through `withCjsNamed`. */
function buildTransformer(
  givenOptions: JestOptions,
  wrapped: UserSettings | undefined,
  inners: InnerTransformers,
): SyncTransformer<JestOptions> {
  const setups = new WeakMap<ProjectConfig, ProjectSetup>();
  let canInstrument = false;

  function setUpProject({ config, configString }: TransformOptions): ProjectSetup {
    if (!originalConfigs.has(config)) checkConfig(config);
    const options = appOptions(config.rootDir, givenOptions, OPTIONS_ORIGIN, JEST_OPTION_RULES);
    const routing = wrapped
      ? routingFromOriginalConfig(config, wrapped, inners)
      : routingFromOptions(config, options, inners);
    const { innerProjectConfig, compilesPackages } = routing;
    if (wrapped) originalConfigs.add(innerProjectConfig);
    const settings = [buildId, options, innerProjectConfig.transformIgnorePatterns, process.version, configString];
    const settingsHash = createHash('sha1').update(JSON.stringify(settings)).digest('hex');
    return { editor: new ProjectEditor(config, options, compilesPackages), routing, settingsHash };
  }

  function forFile(source: string, path: string, options: TransformOptions): FileTransform {
    if (!setups.has(options.config)) setups.set(options.config, setUpProject(options));
    return new FileTransform(setups.get(options.config) as ProjectSetup, source, path, options, (value) => {
      canInstrument = value;
    });
  }

  return {
    get canInstrument() {
      return canInstrument;
    },
    getCacheKey: (...args) => forFile(...args).getCacheKey(),
    getCacheKeyAsync: (...args) => forFile(...args).getCacheKeyAsync(),
    process: (...args) => forFile(...args).process(),
    processAsync: (...args) => forFile(...args).processAsync(),
  };
}

/** Checks the options, and loads the inner transformers while we can still wait for one that starts asynchronously. */
async function preloadInnerTransformers(
  options: JestOptions | undefined,
  wrapped: UserSettings | undefined,
  inners: InnerTransformers,
): Promise<void> {
  const { transformer } = checkOptions(options, OPTIONS_ORIGIN, JEST_OPTION_RULES);
  const choices = wrapped
    ? Object.values({ ...loadPreset(wrapped.preset, process.cwd()).transform, ...wrapped.transform })
    : [transformer];
  for (const choice of choices.map(nameAndConfig)) if (choice) await inners.preload(...choice);
}

export function createTransformer(options?: JestOptions): Promise<SyncTransformer<JestOptions>> {
  const { wrapped, ...givenOptions } = (options ?? {}) as JestOptions & { wrapped?: UserSettings };
  const inners = new InnerTransformers();
  const transformer = buildTransformer(givenOptions, wrapped, inners);
  const ready = preloadInnerTransformers(wrapped ? givenOptions : options, wrapped, inners).then(() => transformer);
  // An old Jest does not await the promise, but takes it for the transformer. So the promise gets the transformer's
  // methods too, and at the first file the user is told that this Jest is too old.
  return Object.defineProperties(ready, Object.getOwnPropertyDescriptors(transformer));
}

export default { createTransformer };
