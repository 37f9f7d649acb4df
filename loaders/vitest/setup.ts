// This is the globalSetup that the Vitest plugin adds. It prepares every project, and puts the loader on each
// worker's command line.

import { pathToFileURL } from 'node:url';
import { distPath } from '../../src/platform/chunks/build.js';
import { isSupportedHost } from '../../src/platform/diagnostics/host-versions.js';
import type { Options } from '../../src/platform/options.js';
import { inlineUnloadable, type WithResolver } from './inlining.js';

interface WithFlags {
  execArgv?: string[];
}

interface VitestProject extends WithResolver {
  config: WithFlags & {
    pool: string;
    setupFiles: string[];
    browser?: { enabled?: boolean };
    provide?: { 'cjs-named'?: Options };
    poolOptions?: Record<string, WithFlags>;
  };
  vitest: { version: string; config: VitestProject['config']; projects: VitestProject[] };
}

/** The vm pools link dependencies themselves, where no hook of Node's applies. */
const POOLS = ['forks', 'threads'];

/** Adds the flag that starts the loader with these options to a project's or a pool's settings. */
function addLoader(holder: WithFlags, options: Options): void {
  const preload = pathToFileURL(distPath('vitest-preload.mjs')).href;
  const source = `import{registerInWorker}from${JSON.stringify(preload)};registerInWorker(${JSON.stringify(options)},import.meta.url)`;
  // A test may pass `process.execArgv` to a shell, to which these further characters are special.
  const encoded = encodeURIComponent(source).replace(/[!'()*~]/g, (each) => `%${each.charCodeAt(0).toString(16)}`);
  const flag = `--import=data:text/javascript,${encoded}`;
  const flags = holder.execArgv ?? [];
  if (!flags.includes(flag)) holder.execArgv = [...flags, flag];
}

function prepareProject(project: VitestProject, options: Options, hasOwnFlags: boolean): void {
  const { config } = project;
  if (config.browser?.enabled) return;
  if (options.repair !== false) inlineUnloadable(project, config.pool, options);
  if (config.pool.startsWith('vm')) return;
  if (hasOwnFlags) addLoader(config, options);
  const setupFile = distPath('vitest-worker.mjs').replaceAll('\\', '/');
  if (!config.setupFiles.includes(setupFile)) config.setupFiles = [setupFile, ...config.setupFiles];
}

export default function setup({ vitest, config }: VitestProject): void {
  if (!isSupportedHost('Vitest', '3.0', vitest?.version)) return;
  const options = config.provide?.['cjs-named'] ?? {};
  const hasFlagsPerProject = Number.parseInt(vitest.version, 10) >= 4;
  for (const project of vitest.projects)
    prepareProject(project, project.config.provide?.['cjs-named'] ?? options, hasFlagsPerProject);
  if (hasFlagsPerProject) return;
  // Vitest 3 shares its pools among projects.
  vitest.config.poolOptions ??= {};
  for (const pool of POOLS) {
    vitest.config.poolOptions[pool] ??= {};
    addLoader(vitest.config.poolOptions[pool], options);
  }
}
