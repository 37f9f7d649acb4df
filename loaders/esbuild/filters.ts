// Makes narrow filters for `onResolve`. Each request that a filter lets through costs a round trip from esbuild's process.

import type { BuildOptions } from 'esbuild';

/** Returns the source of a pattern for a name in which `*` stands for anything. Go has to understand it too. */
const patternFor = (name: string): string => name.replace(/[\\^$.+?()[\]{}|]/g, '\\$&').replaceAll('*', '.*');

/** This lets each entry point through. So it does any absolute path, as a plugin or a glob may add one. */
export function entryPointFilter({ entryPoints = [] }: BuildOptions): RegExp {
  const entries = Array.isArray(entryPoints) ? entryPoints : Object.values(entryPoints);
  const paths = entries.map((entry) => (typeof entry === 'string' ? entry : entry.in));
  // esbuild may put `./` before a path, and changes its slashes.
  const endings = paths.map((path) => `${patternFor(path.split(/[\\/]/).findLast(Boolean) ?? '')}[\\\\/]?$`);
  return new RegExp(['^(?:[\\\\/]|\\w:)', ...new Set(endings)].join('|'));
}

/** This lets through each package that the options make external. Returns undefined if there is none. */
export function externalPackageFilter({ external = [], packages }: BuildOptions): RegExp | undefined {
  if (packages === 'external') return /^[^./]/;
  return external.length > 0 ? new RegExp(`^(?:${external.map(patternFor).join('|')})(?:/|$)`) : undefined;
}
