import type { OptionRule, Options } from '../../src/platform/options.js';

export interface RollupOptions extends Options {
  /** Whether imports of external CommonJS are made to link in plain Node. Default: true. */
  linkExternals?: boolean;
}

/** @internal */
export const ROLLUP_RULES: Record<string, OptionRule> = {
  linkExternals: ['true or false', (value) => typeof value === 'boolean'],
};
