// Tells the user where their Jest config would silently turn us off.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { warnOnce } from '../src/log.js';
import type { ProjectConfig } from './host.js';

declare const DIST_FOLDER: string;

const isOurs = (transformer: string): boolean =>
  /[\\/]dist[\\/]jest\.[cm]js$/.test(transformer) && transformer.startsWith(DIST_FOLDER);

export function ignoresPackages({ rootDir, transformIgnorePatterns }: ProjectConfig): boolean {
  const anyPackage = join(rootDir, 'node_modules', 'any-package', 'index.js');
  return transformIgnorePatterns.some((pattern) => new RegExp(pattern).test(anyPackage));
}

function problems(config: ProjectConfig): string[] {
  const found: string[] = [];
  if (ignoresPackages(config)) {
    found.push(
      `"transformIgnorePatterns" keeps node_modules from cjs-named/jest, so imports inside ES dependencies are not linked. ` +
        `Set it to [], and list the packages that need compiling in the transformer's option "packages".`,
    );
  }
  const first = (extension: string): ProjectConfig['transform'][0] | undefined =>
    config.transform.find(([pattern]) => new RegExp(pattern).test(join(config.rootDir, `any.${extension}`)));
  for (const entry of new Set(['js', 'mjs', 'cjs', 'jsx', 'ts', 'tsx'].map(first))) {
    if (!entry || isOurs(entry[1])) continue;
    const name = /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(entry[1])?.[1].replace('\\', '/') ?? entry[1];
    found.push(
      `The "transform" entry ${JSON.stringify(entry[0])} takes its files away from cjs-named/jest. ` +
        `Change its value to ["cjs-named/jest", { "transformer": ${JSON.stringify(name)} }].`,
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
