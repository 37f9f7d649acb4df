// 'cjs-named/rollup', for Rollup, Rolldown and tsdown.

import { appOptions } from '../../src/platform/options.js';
import { ROLLUP_RULES, type RollupOptions } from './options.js';
import { createPlugin } from './plugin.js';

export type { RollupOptions };

/** This names no hook, so that it fits the plugin type of each bundler and needs none of them installed. */
export interface RollupPlugin {
  name: string;
}

export function cjsNamed(given?: RollupOptions): RollupPlugin {
  const root = process.cwd();
  const { linkExternals = true, ...options } = appOptions(root, given, 'the cjs-named/rollup plugin', ROLLUP_RULES);
  return createPlugin(options, root, linkExternals);
}

export default cjsNamed;
