// A project that `projects` gives as a path has a config of its own, which `withCjsNamed` never sees. This tells the
// user if such a project runs without us.

import { basename } from 'node:path';
import { errorDocsLink } from '../../src/platform/diagnostics/errors.js';
import { warnOnce } from '../../src/platform/diagnostics/log.js';
import { ourTransformerOptions, runtimePath } from '../config/own-files.js';
import { firstResolved, loadedCopiesOf, requireFile } from '../internals/jest-packages.js';
import type { ProjectConfig } from '../internals/jest-types.js';
import { override } from '../internals/patch.js';

interface RuntimeStatics {
  /** The `jest` command calls this for each project that it is going to run, with the project's final config. */
  createResolver(config: ProjectConfig, ...rest: unknown[]): unknown;
}

/** The project may have another installation of cjs-named than ours. */
const isCovered = (config: ProjectConfig): boolean =>
  basename(config.runtime ?? '') === basename(runtimePath()) || ourTransformerOptions(config).length > 0;

let isWatching = false;

export function watchForUncoveredProjects(): void {
  // Other tools read a Jest config too, and have not loaded Jest.
  const path = firstResolved(loadedCopiesOf('@jest/core').map((core) => [core, 'jest-runtime']));
  const Runtime = path === undefined ? undefined : (requireFile(path) as { default?: RuntimeStatics }).default;
  if (isWatching || typeof Runtime?.createResolver !== 'function') return;
  isWatching = true;
  let hasWarned = false;
  override(Runtime, 'createResolver', (createResolver) => (config, ...rest) => {
    if (!hasWarned && !isCovered(config)) {
      hasWarned = true;
      warnOnce(
        `The project ${config.rootDir} runs without cjs-named, because "projects" gives it as a path. Wrap the config of each such project in withCjsNamed(…), or give it preset: "cjs-named". ${errorDocsLink('the-project-runs-without-cjs-named')}`,
      );
    }
    return createResolver(config, ...rest);
  });
}
