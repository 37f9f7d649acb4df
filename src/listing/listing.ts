import type { Facts } from './facts.js';
import type { NodeNames } from './node-names.js';

export type NameSource = 'lexer' | 'analyser' | 'evaluation' | 'json' | 'built-in' | 'es-module' | 'run-time';

export interface ListedName {
  name: string;
  source: NameSource;
  /** The file and line that define the name, where they are known. */
  file?: string;
  line?: number;
  /** An accessor that is not enumerable. It is read only for an importer that asks for it. */
  isHidden?: boolean;
  /** It may be a getter that does work. */
  mayWork?: boolean;
  /** Known not to be enumerable, as a static method is. */
  isUnenumerable?: boolean;
  /** An enumerable getter that is certain to throw. Set only under `probesGetters`. */
  throws?: boolean;
}

/** The names of one module, as one source or all of them know them. It is plain data, and is cached as JSON. */
export interface Names {
  names: ListedName[];
  /** A promise that no own name is missing. */
  complete: boolean;
  /** Whether the exports object may have a prototype with further names. */
  inherits: boolean;
  /** Whether the analyser found that `module.exports` may be a function. */
  mayBeFunction?: boolean;
  /** Whether `module.exports` is known to stay an empty, plain object. */
  isEmpty: boolean;
}

/** A getter that was seen to do work. Where no importer is known to ask for it, it is better left out than run. */
export const isWorkingGetter = ({ source, mayWork }: ListedName): boolean => source !== 'lexer' && !!mayWork;

export interface Listing extends Names {
  format: Facts['format'];
  node: NodeNames;
  /** Every file that the result depends on. */
  files: string[];
  /** What went wrong in an evaluation. */
  warning?: string;
}
