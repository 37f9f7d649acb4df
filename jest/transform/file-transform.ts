// One file's way through us and the inner transformer, for Jest's synchronous methods and its asynchronous ones.

import { createHash } from 'node:crypto';
import type { TransformedSource, TransformOptions } from '@jest/transform';
import { codedError } from '../../src/platform/diagnostics/errors.js';
import { isTypeScriptPath, stripTypes } from '../../src/platform/node/type-stripping.js';
import { identityMap } from './identity-map.js';
import type { Inner } from './inner-transformers.js';
import type { Job, Project } from './project-editor.js';
import type { Routes } from './routing.js';

export interface Setup {
  project: Project;
  routes: Routes;
  /** What every cache key of the project starts with. */
  salt: string;
}

/** One file on its way through us. */
export interface Task extends Setup {
  job: Job;
  inner: Inner | undefined;
  innerOptions: TransformOptions;
  /** The inner transformer is another of ours, which does the editing. */
  isPassedOn: boolean;
  /** The last step for a result. */
  handOver(result: TransformedSource): TransformedSource;
}

type InnerMethod<T> = (text: string, path: string, options: TransformOptions) => T | Promise<T>;
type Then<From, To, Result> = (value: From | Promise<From>, next: (value: From) => To) => Result;

export const now = <From, To>(value: From | Promise<From>, next: (value: From) => To): To => next(value as From);
export const later = async <From, To>(value: From | Promise<From>, next: (value: From) => To): Promise<To> =>
  next(await value);

/** Each method hands the inner transformer's answer, or a promise of it, to `then`. */
export function cacheKey<T>(task: Task, isAsync: boolean, then: Then<string | undefined, string, T>): T {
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

/** For a file that no transformer takes, we do what Jest would have done by itself. */
function uncompiled({ job, project, routes, innerOptions }: Task): TransformedSource {
  const isLeftToJest = routes.isLeftToJest(job.path);
  const isStripped = isLeftToJest && isTypeScriptPath(job.path) && project.host.stripsTypes;
  const [edited, finish] = project.edit({ ...job, text: isStripped ? stripTypes(job.text) : job.text });
  // Without a map, Jest would not lead a stack trace back from the instrumented code.
  return {
    code: finish(edited),
    map: isLeftToJest && innerOptions.instrument ? identityMap(job.text, job.path) : undefined,
  };
}

export function transform<T>(task: Task, isAsync: boolean, then: Then<TransformedSource, TransformedSource, T>): T {
  const { job, inner, innerOptions, project, handOver } = task;
  if (!inner) return then(uncompiled(task), handOver);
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
      return typeof result?.code === 'string' ? handOver({ ...result, code: finish(result.code) }) : result;
    });
  } catch (error) {
    if (edited !== text) cacheFS.set(path, text);
    throw error;
  }
}
