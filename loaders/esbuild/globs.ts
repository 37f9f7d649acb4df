// esbuild sends no entry point that comes from a glob to the plugins. So a glob whose files may lack names is replaced
// by those files.

import { readFileSync } from 'node:fs';
import type { PluginBuild } from 'esbuild';
import { hasScriptExtension } from '../../src/platform/fs/extensions.js';
import { MAY_HAVE_STAR } from '../../src/platform/syntax/names.js';
import { overrideOption } from './own-options.js';

/** Asks esbuild which files a glob matches, by a build that loads them all as empty. */
async function filesOfGlob(glob: string, { esbuild, initialOptions }: PluginBuild): Promise<string[]> {
  const paths: string[] = [];
  const collect = (probe: PluginBuild): void =>
    probe.onLoad({ filter: /./ }, ({ path }) => {
      paths.push(path);
      return { contents: '' };
    });
  const building = esbuild.build({
    entryPoints: [glob],
    absWorkingDir: initialOptions.absWorkingDir,
    outdir: 'out',
    entryNames: '[dir]/[name]-[hash]',
    write: false,
    logLevel: 'silent',
    plugins: [{ name: 'cjs-named', setup: collect }],
  });
  // The real build reports whatever is wrong with the glob.
  await building.catch(() => {});
  return paths.sort();
}

function mayLackNames(path: string): boolean {
  const source = hasScriptExtension(path) ? readFileSync(path, 'utf8') : '';
  return /\bexports\b/.test(source) || MAY_HAVE_STAR.test(source);
}

export async function expandGlobs(build: PluginBuild): Promise<void> {
  const { entryPoints } = build.initialOptions;
  const filesByGlob = new Map<unknown, string[]>();
  for (const entry of Array.isArray(entryPoints) ? entryPoints : []) {
    const paths = typeof entry === 'string' && entry.includes('*') ? await filesOfGlob(entry, build) : [];
    // A glob stays where it can, since watch mode then finds new files.
    if (paths.some(mayLackNames)) filesByGlob.set(entry, paths);
  }
  if (filesByGlob.size === 0) return;
  overrideOption(build, 'entryPoints', (given) =>
    Array.isArray(given) ? given.flatMap((entry) => filesByGlob.get(entry) ?? [entry]) : given,
  );
}
