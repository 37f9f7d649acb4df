import type { Options } from '../../src/platform/options.js';

export type TransformerChoice = string | [name: string, config?: object] | false | null;

export interface JestOptions extends Options {
  /** The transformer that compiles: a name, a name with its config, or false for none. Default: `'babel-jest'`. */
  transformer?: TransformerChoice;
  /** The installed packages that the transformer compiles. Default: none. */
  packages?: readonly string[];
}
