// 'cjs-named/jest'

import { createHash } from 'node:crypto';
import type { SyncTransformer, TransformedSource, TransformOptions } from '@jest/transform';
import { buildId } from '../src/platform/build.js';
import { codedError } from '../src/platform/errors.js';
import { appOptions, checkOptions, isNameList, type Rule } from '../src/platform/options.js';
import { isTypeScriptPath, withoutTypes } from '../src/platform/type-stripping.js';
import { checkConfig, isOurs } from './config-check.js';
import type { ProjectConfig } from './host.js';
import { identityMap } from './identity-map.js';
import { type Inner, Inners } from './inner.js';
import type { JestOptions } from './options.js';
import { loadPreset, type UserSettings } from './original-config.js';
import { type Job, Project } from './project.js';
import { nameAndConfig, type Routes, routesAsBefore, routesByOptions } from './routes.js';

export type { JestOptions };

const WHERE = 'the config of cjs-named/jest';
const RULES: Record<string, Rule> = {
  packages: ['a list of package names', isNameList],
  transformer: [
    'a name, a [name, config] pair or false',
    (value) => value === false || value === null || typeof (Array.isArray(value) ? value[0] : value) === 'string',
  ],
};

interface Setup {
  project: Project;
  routes: Routes;
  /** What every cache key of the project starts with. */
  salt: string;
}

/** One file on its way through us. */
interface Task extends Setup {
  job: Job;
  inner: Inner | undefined;
  innerOptions: TransformOptions;
  /** The inner transformer is another of ours, which does the editing. */
  isPassedOn: boolean;
}

type InnerMethod<T> = (text: string, path: string, options: TransformOptions) => T | Promise<T>;
type Then<From, To, Result> = (value: From | Promise<From>, next: (value: From) => To) => Result;

const now = <From, To>(value: From | Promise<From>, next: (value: From) => To): To => next(value as From);
const later = async <From, To>(value: From | Promise<From>, next: (value: From) => To): Promise<To> =>
  next(await value);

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
    return { ...setup, job, inner, innerOptions, isPassedOn: !!inner && isOurs(inner.path) };
  }

  /** Each method hands the inner transformer's answer, or a promise of it, to `then`. */
  function cacheKey<T>(task: Task, isAsync: boolean, then: Then<string | undefined, string, T>): T {
    const { job, inner, innerOptions, project, salt } = task;
    const { getCacheKey, getCacheKeyAsync } = inner?.transformer ?? {};
    const method: InnerMethod<string> | undefined = (isAsync ? getCacheKeyAsync : undefined) ?? getCacheKey;
    const flags = [job.isModule, job.isESMMode, innerOptions.instrument, inner?.path];
    return then(method?.call(inner?.transformer, job.text, job.path, innerOptions), (innerKey) =>
      createHash('sha1')
        .update(`${salt}\0${job.path}\0${flags}\0${innerKey}\0${task.isPassedOn || project.fingerprint(job)}\0`)
        .update(job.text)
        .digest('hex'),
    );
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

  /** For a file that no transformer takes, we do what Jest would have done by itself. */
  function uncompiled({ job, project, routes, innerOptions }: Task): TransformedSource {
    const isLeftToJest = routes.isLeftToJest(job.path);
    const isStripped = isLeftToJest && isTypeScriptPath(job.path) && project.host.stripsTypes;
    const [edited, finish] = project.edit({ ...job, text: isStripped ? withoutTypes(job.text) : job.text });
    // Without a map, Jest would not lead a stack trace back from the instrumented code.
    return {
      code: finish(edited),
      map: isLeftToJest && innerOptions.instrument ? identityMap(job.text, job.path) : undefined,
    };
  }

  function transform<T>(task: Task, isAsync: boolean, then: Then<TransformedSource, TransformedSource, T>): T {
    const { job, inner, innerOptions, project } = task;
    if (!inner) return then(uncompiled(task), (result) => handOver(result, undefined));
    const { text, path } = job;
    const method: InnerMethod<TransformedSource> | undefined =
      (isAsync ? inner.transformer.processAsync : undefined) ?? inner.transformer.process;
    if (!method) {
      throw codedError(
        'ERR_CJS_NAMED_TRANSFORMER',
        `${inner.path} has only processAsync, so it cannot compile the required file ${path}`,
      );
    }
    const [edited, finish] = task.isPassedOn ? [text, (code: string) => code] : project.edit(job);
    // ts-jest may take a file's text from Jest's cache, and not from its argument.
    const { cacheFS } = innerOptions;
    if (edited !== text) cacheFS.set(path, edited);
    try {
      return then(method.call(inner.transformer, edited, path, innerOptions), (result) => {
        if (edited !== text) cacheFS.set(path, text);
        // Jest has its own words for a result that is none.
        return typeof result?.code === 'string' ? handOver({ ...result, code: finish(result.code) }, inner) : result;
      });
    } catch (error) {
      if (edited !== text) cacheFS.set(path, text);
      throw error;
    }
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
