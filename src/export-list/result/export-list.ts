// The shape of an export list. It is plain data, and is cached as JSON.

import type { FoundName } from '../../analyser/index.js';
import type { FileInfo } from '../../resolve/files/file-info.js';
import { NEVER_LISTED } from '../../text/names.js';

/** Says what found a name. `cjs-named inspect` prints it. */
export type NameSource = 'lexer' | 'analyser' | 'evaluation' | 'json' | 'built-in' | 'es-module' | 'run-time';

export interface ListedName extends FoundName {
  source: NameSource;
}

/** The names that one module exports. */
export interface ExportList {
  names: ListedName[];
  /** This is a promise that no own name is missing. */
  complete: boolean;
  /** Nothing that was read hints at a further name. This takes less work to find out, and is no promise. */
  seemsComplete: boolean;
  /** The conservative pass was skipped, though there is a sign that it would find names which other files add. */
  mayBeExtended?: boolean;
  /** Whether `module.exports` may have a prototype with further names. */
  inherits: boolean;
  /** Whether the analyser found that `module.exports` may be a function. */
  mayBeFunction?: boolean;
  /** Whether `module.exports` is known to stay an empty, plain object. */
  isEmpty: boolean;
}

/** The names that Node's own lexer detects in a CommonJS module. */
export interface NodeNames {
  /** Every supported Node detects these. */
  certain: string[];
  /** These stand in files that one of Node's lexers may lose its way in. */
  versionDependent: string[];
}

/** The export list of a file, with what else was learnt on the way. */
export interface FileExportList extends ExportList {
  format: FileInfo['format'];
  node: NodeNames;
  /** These are all the files that the result depends on. */
  files: string[];
  /** This has the variables that an evaluation has read, and one hash of their values. Without it, the result cannot be checked later. */
  environment?: [names: string[], hash: string];
  /** This says what went wrong in an evaluation. */
  warning?: string;
}

/**
 * Whether a name was seen to be a getter with side effects. (The lexer only knows that a file has some getter.) Unless
 * an importer asks for such a name, it is better left out than run.
 */
export const isGetterWithSideEffects = ({ source, mayHaveSideEffects }: ListedName): boolean =>
  source !== 'lexer' && !!mayHaveSideEffects;

/** Returns the names to give an importer that is not known to use any. A hidden getter, or `then`, stays out. */
export function offeredNames(names: ListedName[]): string[] {
  return names.filter(({ name, isHiddenGetter }) => !isHiddenGetter && !NEVER_LISTED.has(name)).map(({ name }) => name);
}
