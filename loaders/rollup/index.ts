// 'cjs-named/rollup', for Rollup, Rolldown and tsdown.

import { appOptions, type Options, type Rule } from '../../src/platform/options.js';
import { createPlugin } from './plugin.js';

export interface RollupOptions extends Options {
  /** Whether imports of external CommonJS are made to link in plain Node. Default: true. */
  linkExternals?: boolean;
}

/** This names no hook, so that it fits the plugin type of each bundler and needs none of them installed. */
export interface RollupPlugin {
  name: string;
}

const RULES: Record<string, Rule> = { linkExternals: ['true or false', (value) => typeof value === 'boolean'] };

export function cjsNamed(given?: RollupOptions): RollupPlugin {
  const root = process.cwd();
  const { linkExternals = true, ...options } = appOptions(root, given, 'the cjs-named/rollup plugin', RULES);
  return createPlugin(options, root, linkExternals);
}

export default cjsNamed;
