// Warns the user where their Jest config would silently keep files from our transformer.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { distPath } from '../../src/platform/chunks/build.js';
import { errorDocsLink } from '../../src/platform/diagnostics/errors.js';
import { warnOnce } from '../../src/platform/diagnostics/log.js';
import { mainProcessId, type ProjectConfig } from '../internals/jest-packages.js';
import { isWrapperEntry, type TransformEntry } from './original-config.js';

export const isOurTransformer = (path: string): boolean =>
  /[\\/]dist[\\/]jest\.[cm]js$/.test(path) && path.startsWith(distPath());

/** These are the paths that an installed file has under npm and under pnpm. */
const SAMPLE_INSTALLED_FILES = [
  'node_modules/any-package/index.js',
  'node_modules/.pnpm/any-package@1.0.0/node_modules/any-package/index.js',
];

/** Returns true if `transformIgnorePatterns` matches installed packages in general, as Jest's default does. */
export function ignoresNodeModules({ rootDir, transformIgnorePatterns }: ProjectConfig): boolean {
  return transformIgnorePatterns.some((pattern) =>
    SAMPLE_INSTALLED_FILES.some((file) => new RegExp(pattern).test(join(rootDir, file))),
  );
}

const ADVICE = `Wrap the config as it is in withCjsNamed(…) from "cjs-named/jest-config". ${errorDocsLink('files-are-kept-from-the-jest-transformer')}`;

/** Jest gives a file to the first entry of `transform` that matches its path. */
const entryForExtension = ({ transform, rootDir }: ProjectConfig, extension: string): TransformEntry | undefined =>
  transform.find(([pattern]) => new RegExp(pattern).test(join(rootDir, `any.${extension}`)));

function warningsFor(config: ProjectConfig): string[] {
  if (config.transform.some(isWrapperEntry)) return [];
  const warnings: string[] = [];
  if (ignoresNodeModules(config)) {
    warnings.push(
      `"transformIgnorePatterns" keeps node_modules from cjs-named/jest, so imports inside ES dependencies are not linked. ${ADVICE}`,
    );
  }
  const entries = ['js', 'mjs', 'cjs', 'jsx', 'ts', 'tsx'].map((extension) => entryForExtension(config, extension));
  for (const entry of new Set(entries)) {
    if (entry && !isOurTransformer(entry[1]))
      warnings.push(
        `The "transform" entry ${JSON.stringify(entry[0])} takes its files away from cjs-named/jest. ${ADVICE}`,
      );
  }
  return warnings;
}

/**
 * Returns true only once for each project in a run of Jest, however many workers ask. The first to ask creates a file
 * in Jest's cache directory.
 */
function claimWarnings({ cacheDirectory, id }: ProjectConfig): boolean {
  // The system reuses a process id, but hardly within the same hour.
  const runId = `${mainProcessId()}-${Math.floor(Date.now() / 3_600_000)}`;
  try {
    mkdirSync(cacheDirectory, { recursive: true });
    writeFileSync(join(cacheDirectory, `cjs-named-told-${id}-${runId}`), '', { flag: 'wx' });
    return true;
  } catch (error) {
    return (error as { code?: string }).code !== 'EEXIST';
  }
}

export function checkConfig(config: ProjectConfig): void {
  const warnings = warningsFor(config);
  if (warnings.length > 0 && claimWarnings(config)) for (const warning of warnings) warnOnce(warning);
}
