import type { FoundName } from '../../analyser/index.js';
import type { FileInfo } from '../../files/file-info.js';
import type { NodeNames } from '../node-names.js';

export type NameSource = 'lexer' | 'analyser' | 'evaluation' | 'json' | 'built-in' | 'es-module' | 'run-time';

export interface ListedName extends FoundName {
  source: NameSource;
}

/** The names of one module, as one source or all of them know them. It is plain data, and is cached as JSON. */
export interface ExportList {
  names: ListedName[];
  /** A promise that no own name is missing. */
  complete: boolean;
  /** Nothing that was read hints at a further name. This takes less work to find, and is no promise. */
  seemsComplete: boolean;
  /** The proof was skipped, though there is a sign that it would find names which other files add. */
  mayBeExtended?: boolean;
  /** Whether the exports object may have a prototype with further names. */
  inherits: boolean;
  /** Whether the analyser found that `module.exports` may be a function. */
  mayBeFunction?: boolean;
  /** Whether `module.exports` is known to stay an empty, plain object. */
  isEmpty: boolean;
}

/** A getter that was seen to do work. Where no importer is known to ask for it, it is better left out than run. */
export const isGetterWithSideEffects = ({ source, mayHaveSideEffects }: ListedName): boolean =>
  source !== 'lexer' && !!mayHaveSideEffects;

export interface FileExportList extends ExportList {
  format: FileInfo['format'];
  node: NodeNames;
  /** Every file that the result depends on. */
  files: string[];
  isEvaluated?: boolean;
  /** What went wrong in an evaluation. */
  warning?: string;
}
