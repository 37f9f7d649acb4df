import { isNameList, type OptionRule, type Options } from '../../src/platform/options.js';

export type TransformerChoice = string | [name: string, config?: object] | false | null;

export interface JestOptions extends Options {
  /** The transformer that compiles: a name, a name with its config, or false for none. Default: `'babel-jest'`. */
  transformer?: TransformerChoice;
  /** The installed packages that the transformer compiles. Default: none. */
  packages?: readonly string[];
}

/** An error about an option names this as the place where it was given. @internal */
export const OPTIONS_ORIGIN = 'the config of cjs-named/jest';

/** @internal */
export const JEST_OPTION_RULES: Record<string, OptionRule> = {
  packages: ['a list of package names', isNameList],
  transformer: [
    'a name, a [name, config] pair or false',
    (value) => value === false || value === null || typeof (Array.isArray(value) ? value[0] : value) === 'string',
  ],
};

/** Jest has no place for a runtime's settings, so `withCjsNamed` puts them into `globals` under this key. @internal */
export const SETTINGS_KEY = 'cjs-named';

/** @internal */
export interface RuntimeSettings {
  options?: Options;
  /** These two are from the user's config. Our runtime extends the one that they lead to. */
  runtime?: string;
  preset?: string | null;
}
