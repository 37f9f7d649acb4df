// Tells the user where their Jest config would silently turn us off.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { distPath } from '../../src/platform/chunks/build.js';
import { errorDocsLink } from '../../src/platform/diagnostics/errors.js';
import { warnOnce } from '../../src/platform/diagnostics/log.js';
import type { ProjectConfig } from '../internals/host.js';
import { isWrapperEntry } from './original-config.js';

export const isOurs = (transformer: string): boolean =>
  /[\\/]dist[\\/]jest\.[cm]js$/.test(transformer) && transformer.startsWith(distPath());

/** Where an installed file lies under npm, and under pnpm. */
const INSTALLED_FILES = [
  'node_modules/any-package/index.js',
  'node_modules/.pnpm/any-package@1.0.0/node_modules/any-package/index.js',
];

export function ignoresPackages({ rootDir, transformIgnorePatterns }: ProjectConfig): boolean {
  return transformIgnorePatterns.some((pattern) =>
    INSTALLED_FILES.some((file) => new RegExp(pattern).test(join(rootDir, file))),
  );
}

const ADVICE = `Wrap the config as it is in withCjsNamed(…) from "cjs-named/jest-config". ${errorDocsLink('files-are-kept-from-the-jest-transformer')}`;

function problems(config: ProjectConfig): string[] {
  if (config.transform.some(isWrapperEntry)) return [];
  const found: string[] = [];
  if (ignoresPackages(config)) {
    found.push(
      `"transformIgnorePatterns" keeps node_modules from cjs-named/jest, so imports inside ES dependencies are not linked. ${ADVICE}`,
    );
  }
  const first = (extension: string): ProjectConfig['transform'][0] | undefined =>
    config.transform.find(([pattern]) => new RegExp(pattern).test(join(config.rootDir, `any.${extension}`)));
  for (const entry of new Set(['js', 'mjs', 'cjs', 'jsx', 'ts', 'tsx'].map(first))) {
    if (entry && !isOurs(entry[1]))
      found.push(
        `The "transform" entry ${JSON.stringify(entry[0])} takes its files away from cjs-named/jest. ${ADVICE}`,
      );
  }
  return found;
}

/** Whether this process is the first of a run, workers included, to come here with a project. */
function isFirstOfRun({ cacheDirectory, id }: ProjectConfig): boolean {
  const isChild =
    isMainThread &&
    process.send !== undefined &&
    process.env.JEST_WORKER_ID !== undefined &&
    /processChild/.test(process.argv[1]);
  // A process id comes round again, but hardly within the same hour.
  const run = `${isChild ? process.ppid : process.pid}-${Math.floor(Date.now() / 3_600_000)}`;
  try {
    mkdirSync(cacheDirectory, { recursive: true });
    writeFileSync(join(cacheDirectory, `cjs-named-told-${id}-${run}`), '', { flag: 'wx' });
    return true;
  } catch (error) {
    return (error as { code?: string }).code !== 'EEXIST';
  }
}

export function checkConfig(config: ProjectConfig): void {
  const found = problems(config);
  if (found.length > 0 && isFirstOfRun(config)) for (const problem of found) warnOnce(problem);
}
