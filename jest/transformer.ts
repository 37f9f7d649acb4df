// 'cjs-named/jest'

import { createHash } from 'node:crypto';
import type { SyncTransformer, TransformedSource, TransformOptions } from '@jest/transform';
import { buildId } from '../src/platform/chunks/build.js';
import { appOptions, checkOptions, isNameList, type Rule } from '../src/platform/options.js';
import { checkConfig, isOurs } from './config/check-config.js';
import type { JestOptions } from './config/options.js';
import { loadPreset, type UserSettings } from './config/original-config.js';
import type { ProjectConfig } from './internals/host.js';
import { cacheKey, later, now, type Setup, type Task, transform } from './transform/file-transform.js';
import { type Inner, Inners } from './transform/inner-transformers.js';
import { Project } from './transform/project-editor.js';
import { nameAndConfig, routesAsBefore, routesByOptions } from './transform/routing.js';

export type { JestOptions };

const WHERE = 'the config of cjs-named/jest';
const RULES: Record<string, Rule> = {
  packages: ['a list of package names', isNameList],
  transformer: [
    'a name, a [name, config] pair or false',
    (value) => value === false || value === null || typeof (Array.isArray(value) ? value[0] : value) === 'string',
  ],
};

/** The configs that `withCjsNamed` shows to inner transformers. They need no advice. */
const restoredConfigs = new WeakSet<ProjectConfig>();

function buildTransformer(
  given: JestOptions,
  wrapped: UserSettings | undefined,
  inners: Inners,
): SyncTransformer<JestOptions> {
  const setups = new WeakMap<ProjectConfig, Setup>();
  let canInstrument = false;

  function setupOf({ config, configString }: TransformOptions): Setup {
    if (!setups.has(config)) {
      if (!restoredConfigs.has(config)) checkConfig(config);
      const options = appOptions(config.rootDir, given, WHERE, RULES);
      const routes = wrapped ? routesAsBefore(config, wrapped, inners) : routesByOptions(config, options, inners);
      if (wrapped) restoredConfigs.add(routes.config);
      const facts = [buildId, options, routes.config.transformIgnorePatterns, process.version, configString];
      const salt = createHash('sha1').update(JSON.stringify(facts)).digest('hex');
      setups.set(config, { project: new Project(config, options, routes.compilesPackages), routes, salt });
    }
    return setups.get(config) as Setup;
  }

  function taskOf(text: string, path: string, options: TransformOptions): Task {
    const setup = setupOf(options);
    const inner = setup.routes.innerFor(path, options);
    const job = {
      text,
      path,
      isCompiled: !!inner,
      isModule: !!options.supportsStaticESM,
      isESMMode: !!options.supportsDynamicImport,
    };
    const innerOptions = { ...options, config: setup.routes.config, transformerConfig: inner?.config };
    return {
      ...setup,
      job,
      inner,
      innerOptions,
      isPassedOn: !!inner && isOurs(inner.path),
      handOver: (result) => handOver(result, inner),
    };
  }

  /** Jest asks whether we instrument right after it has read a result's code, and that depends on the file. */
  function handOver({ code, ...rest }: TransformedSource, inner: Inner | undefined): TransformedSource {
    const instruments = !!inner?.transformer.canInstrument;
    return {
      ...rest,
      get code() {
        canInstrument = instruments;
        return code;
      },
    };
  }

  return {
    get canInstrument() {
      return canInstrument;
    },
    getCacheKey: (...file) => cacheKey(taskOf(...file), false, now),
    getCacheKeyAsync: (...file) => cacheKey(taskOf(...file), true, later),
    process: (...file) => transform(taskOf(...file), false, now),
    processAsync: (...file) => transform(taskOf(...file), true, later),
  };
}

async function loadInners(
  options: JestOptions | undefined,
  wrapped: UserSettings | undefined,
  inners: Inners,
): Promise<void> {
  const { transformer } = checkOptions(options, WHERE, RULES);
  const choices = wrapped
    ? Object.values({ ...loadPreset(wrapped.preset, process.cwd()).transform, ...wrapped.transform })
    : [transformer];
  for (const choice of choices.map(nameAndConfig)) if (choice) await inners.loadAhead(...choice);
}

export function createTransformer(options?: JestOptions): Promise<SyncTransformer<JestOptions>> {
  const { wrapped, ...given } = (options ?? {}) as JestOptions & { wrapped?: UserSettings };
  const inners = new Inners();
  const transformer = buildTransformer(given, wrapped, inners);
  const ready = loadInners(wrapped ? given : options, wrapped, inners).then(() => transformer);
  // A Jest that is too old takes the promise itself for the transformer, and is told so at its first file.
  return Object.defineProperties(ready, Object.getOwnPropertyDescriptors(transformer));
}

export default { createTransformer };
