import type { Options } from '../../src/platform/options.js';

export type InnerChoice = string | [name: string, config?: object] | false | null;

export interface JestOptions extends Options {
  /** The transformer that compiles: a name, a name with its config, or false for none. Default: `'babel-jest'`. */
  transformer?: InnerChoice;
  /** The installed packages that it runs on. Default: none. */
  packages?: readonly string[];
}
