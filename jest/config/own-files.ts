// Names the files of ours that a Jest config can point at.

import { distPath } from '../../src/platform/chunks/build.js';
import type { ProjectConfig } from '../internals/jest-types.js';
import type { JestOptions } from './options.js';

export const runtimePath = (): string => distPath('jest-runtime.cjs');

const isOurTransformer = (path: string): boolean =>
  /[\\/]dist[\\/]jest\.[cm]js$/.test(path) && path.startsWith(distPath());

/** Returns the options of each entry of `transform` that names cjs-named/jest. */
export const ourTransformerOptions = ({ transform }: ProjectConfig): JestOptions[] =>
  transform.filter(([, path]) => isOurTransformer(path)).map(([, , options]) => options ?? {});
