// esbuild sends no entry point that comes from a glob to `onResolve`. This finds those that may lack names.

import { readFileSync } from 'node:fs';
import type { PluginBuild } from 'esbuild';
import { hasScriptExtension } from '../../src/platform/fs/extensions.js';
import { MAY_HAVE_STAR } from '../../src/text/names.js';

function mayLackNames(path: string): boolean {
  const source = hasScriptExtension(path) ? readFileSync(path, 'utf8') : '';
  return /\bexports\b/.test(source) || MAY_HAVE_STAR.test(source);
}

/** Asks esbuild which files the globs match by now, in a build that loads them all as empty. */
export async function globbedEntries({ esbuild, initialOptions }: PluginBuild): Promise<string[]> {
  const { entryPoints, absWorkingDir } = initialOptions;
  const globs = (Array.isArray(entryPoints) ? entryPoints : []).filter(
    (each) => typeof each === 'string' && each.includes('*'),
  );
  if (globs.length === 0) return [];
  const paths: string[] = [];
  const collect = (probe: PluginBuild): void =>
    probe.onLoad({ filter: /./ }, ({ path }) => {
      paths.push(path);
      return { contents: '' };
    });
  const building = esbuild.build({
    entryPoints: globs,
    absWorkingDir,
    outdir: 'out',
    entryNames: '[dir]/[name]-[hash]',
    write: false,
    logLevel: 'silent',
    plugins: [{ name: 'cjs-named', setup: collect }],
  });
  // The real build reports whatever is wrong with a glob.
  await building.catch(() => {});
  return paths.filter(mayLackNames);
}
