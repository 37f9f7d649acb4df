// 'cjs-named/jest'

import { createHash } from 'node:crypto';
import type { SyncTransformer, TransformedSource, TransformOptions } from '@jest/transform';
import { codedError } from '../src/errors.js';
import { appOptions, checkOptions, isNameList, type Options, type Rule } from '../src/options.js';
import { appliesTo, isInNodeModules } from '../src/packages.js';
import { checkConfig, ignoresPackages } from './config-check.js';
import type { ProjectConfig } from './host.js';
import { type Inner, type InnerChoice, loadInner } from './inner.js';
import { type Job, Project } from './project.js';

declare const BUILD_ID: string;
declare const DIST_FOLDER: string;

export interface JestOptions extends Options {
  /** The transformer that compiles: a name, a name with its config, or false for none. Default: `'babel-jest'`. */
  transformer?: InnerChoice;
  /** The installed packages that it runs on. Default: none. */
  packages?: readonly string[];
}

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
  /** What every cache key of the project starts with. */
  salt: string;
  /** The user's own `transformIgnorePatterns` has chosen the installed files that reach us. */
  compilesEveryFile: boolean;
}

function buildTransformer(given: JestOptions, inner: Inner | undefined): SyncTransformer<JestOptions> {
  const setups = new WeakMap<ProjectConfig, Setup>();
  const setupOf = ({ config, configString }: TransformOptions): Setup => {
    if (!setups.has(config)) {
      checkConfig(config);
      const options = appOptions(config.rootDir, given, WHERE, RULES);
      const compilesEveryFile = ignoresPackages(config);
      const project = new Project(config, options, compilesEveryFile || !!options.packages?.length);
      const salt = createHash('sha1')
        .update(JSON.stringify([BUILD_ID, options, inner?.path, process.version, configString]))
        .digest('hex');
      setups.set(config, { project, salt, compilesEveryFile });
    }
    return setups.get(config) as Setup;
  };

  const jobOf = (text: string, path: string, options: TransformOptions): Job => {
    const isModule = !!options.supportsStaticESM;
    let isCompiled = inner !== undefined && !path.startsWith(DIST_FOLDER);
    if (isInNodeModules(path)) isCompiled &&= setupOf(options).compilesEveryFile || appliesTo(given.packages, path);
    // Jest's own default leaves .mjs and .cjs alone, unless it has to instrument them. As a script, .mjs cannot run.
    else if (given.transformer === undefined && /\.[cm]js$/.test(path))
      isCompiled &&= options.instrument || (!isModule && path.endsWith('.mjs'));
    return { text, path, isCompiled, isModule, isESMMode: !!options.supportsDynamicImport };
  };

  const innerOptions = (options: TransformOptions): TransformOptions => ({
    ...options,
    transformerConfig: inner?.config,
  });

  const keyOf = (job: Job, options: TransformOptions, innerKey: string | undefined): string => {
    const { project, salt } = setupOf(options);
    const flags = [job.isCompiled, job.isModule, job.isESMMode, options.instrument];
    return createHash('sha1')
      .update(`${salt}\0${job.path}\0${flags}\0${innerKey}\0${project.fingerprint(job)}\0`)
      .update(job.text)
      .digest('hex');
  };

  /** Each method hands the inner transformer's answer, or a promise of it, to `then`. */
  function cacheKey<T>(
    text: string,
    path: string,
    options: TransformOptions,
    isAsync: boolean,
    then: Then<string | undefined, string, T>,
  ): T {
    const job = jobOf(text, path, options);
    const { getCacheKey, getCacheKeyAsync } = inner?.transformer ?? {};
    const method: InnerMethod<string> | undefined = job.isCompiled
      ? ((isAsync ? getCacheKeyAsync : undefined) ?? getCacheKey)
      : undefined;
    return then(method?.call(inner?.transformer, text, path, innerOptions(options)), (innerKey) =>
      keyOf(job, options, innerKey),
    );
  }

  function transform<T>(
    text: string,
    path: string,
    options: TransformOptions,
    isAsync: boolean,
    then: Then<TransformedSource, TransformedSource, T>,
  ): T {
    const job = jobOf(text, path, options);
    const [edited, finish] = setupOf(options).project.edit(job);
    const method: InnerMethod<TransformedSource> | undefined =
      (isAsync ? inner?.transformer.processAsync : undefined) ?? inner?.transformer.process;
    if (job.isCompiled && !method) {
      throw codedError(
        'ERR_CJS_NAMED_TRANSFORMER',
        `${inner?.path} has only processAsync, so it cannot compile the required file ${path}`,
      );
    }
    if (!job.isCompiled) return then({ code: edited }, ({ code }) => ({ code: finish(code) }));
    // ts-jest may take a file's text from Jest's cache, and not from its argument.
    if (edited !== text) options.cacheFS.set(path, edited);
    try {
      const compiled = method?.call(inner?.transformer, edited, path, innerOptions(options)) as TransformedSource;
      return then(compiled, (result) => {
        if (edited !== text) options.cacheFS.set(path, text);
        return { ...result, code: finish(result.code) };
      });
    } catch (error) {
      options.cacheFS.set(path, text);
      throw error;
    }
  }

  return {
    canInstrument: inner?.transformer.canInstrument,
    getCacheKey: (text, path, options) => cacheKey(text, path, options, false, now),
    getCacheKeyAsync: (text, path, options) => cacheKey(text, path, options, true, later),
    process: (text, path, options) => transform(text, path, options, false, now),
    processAsync: (text, path, options) => transform(text, path, options, true, later),
  };
}

type InnerMethod<T> = (text: string, path: string, options: TransformOptions) => T | Promise<T>;
type Then<From, To, Result> = (value: From | Promise<From>, next: (value: From) => To) => Result;

const now = <From, To>(value: From | Promise<From>, next: (value: From) => To): To => next(value as From);
const later = async <From, To>(value: From | Promise<From>, next: (value: From) => To): Promise<To> =>
  next(await value);

export async function createTransformer(options?: JestOptions): Promise<SyncTransformer<JestOptions>> {
  const given = checkOptions(options, WHERE, RULES);
  return buildTransformer(given, await loadInner(given.transformer));
}

export default { createTransformer };
