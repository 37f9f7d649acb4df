// This is the globalSetup that the Vitest plugin adds. It puts the loader on each worker's command line.

import { pathToFileURL } from 'node:url';
import { distPath } from '../../src/platform/chunks/build.js';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import type { Options } from '../../src/platform/options.js';

interface WithFlags {
  execArgv?: string[];
}

interface Project {
  config: WithFlags & { pool: string; provide?: { 'cjs-named'?: Options }; poolOptions?: Record<string, WithFlags> };
  vitest: { version: string; config: Project['config']; projects: Project[] };
}

/** The vm pools link dependencies themselves, where no hook of Node's applies. */
const POOLS = ['forks', 'threads'];

/** Adds the flag that starts the loader with these options to a project's or a pool's settings. */
function addLoader(holder: WithFlags, options: Options): void {
  const loader = pathToFileURL(distPath('loader.mjs')).href;
  const source = `import{register}from${JSON.stringify(loader)};register(${JSON.stringify(options)})`;
  const flag = `--import=data:text/javascript,${encodeURIComponent(source)}`;
  const flags = holder.execArgv ?? [];
  if (!flags.includes(flag)) holder.execArgv = [...flags, flag];
}

export default function setup({ vitest, config }: Project): void {
  if (!isSupportedHost('Vitest', '3.0', vitest?.version)) return;
  const options = config.provide?.['cjs-named'] ?? {};
  if (Number.parseInt(vitest.version, 10) >= 4) {
    for (const project of vitest.projects) {
      if (!project.config.pool.startsWith('vm'))
        addLoader(project.config, project.config.provide?.['cjs-named'] ?? options);
    }
    return;
  }
  // Vitest 3 shares its pools among projects.
  vitest.config.poolOptions ??= {};
  for (const pool of POOLS) {
    vitest.config.poolOptions[pool] ??= {};
    addLoader(vitest.config.poolOptions[pool], options);
  }
}
