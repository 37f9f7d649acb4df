// The types of what the analyser answers.

export interface FoundName {
  name: string;
  /** The file and line that define the name, where they are known. */
  file?: string;
  line?: number;
  /** An accessor that is not enumerable. It is read only for an importer that asks for it. */
  isHiddenGetter?: boolean;
  /** It may be a getter that does work. */
  mayHaveSideEffects?: boolean;
  /** Known not to be enumerable, as a static method is. */
  isNonEnumerable?: boolean;
  /** An enumerable getter that is certain to throw. Set only under `probesGetters`. */
  throws?: boolean;
}

export interface Analysis {
  names: FoundName[];
  /** Whether the exports object may have a prototype with further names. */
  inherits: boolean;
  mayBeFunction: boolean;
  /** `module.exports` is a plain object. */
  isPlain: boolean;
}

export interface OptimisticResult extends Analysis {
  /** False where it was cut short, so that even names which the lexer sees may be missing. */
  isFinished: boolean;
  /** Nothing that it followed hints at a further name. That is no promise. */
  seemsComplete: boolean;
  /** Files that it did not run, or ran out of order, may well add names. */
  mayBeExtended: boolean;
}

export interface ConservativeResult extends Analysis {
  /** The module has no own name besides `names` and `possibleNames`. */
  isProven: boolean;
  /** Names that a function sets of which it is not known whether it is called. */
  possibleNames: string[];
}
