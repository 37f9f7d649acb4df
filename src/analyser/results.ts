// These types describe the analyser's results.

export interface FoundName {
  name: string;
  /** This file defines the name, at `line`. Both are absent where they are not known. */
  file?: string;
  line?: number;
  /** The property is a non-enumerable accessor. It is read only for an importer that asks for it by name. */
  isHiddenGetter?: boolean;
  /** The property may be a getter with side effects: `get a() { return require('./a') }`. */
  mayHaveSideEffects?: boolean;
  /** The property is known not to be enumerable, as a static method is. */
  isNonEnumerable?: boolean;
  /** The property is an enumerable getter that is certain to throw. This is set only under `probesGetters`. */
  throws?: boolean;
}

/** What `fix` has to know of an export, before it copies that into a variable. */
export interface MemberFacts {
  /** This is false only if the value is known, and is no function that uses its `this`. */
  mayUseThis: boolean;
  /** The code at this position first sets it. Both are absent where they are not known. */
  file?: string;
  position?: number;
}

export interface Analysis {
  names: FoundName[];
  /** The exports object may have a prototype with further names: `module.exports = new Client()`. */
  inherits: boolean;
  mayBeFunction: boolean;
  /** `module.exports` is certainly an object that is no function and inherits no names. */
  isPlain: boolean;
}

export interface OptimisticResult extends Analysis {
  /** This is false if an error ended the pass early. Even names that the lexer sees may then be missing. */
  isFinished: boolean;
  /** Nothing that the pass followed hints at a further name. That is no guarantee. */
  seemsComplete: boolean;
  /** Files that the pass did not run, or ran out of order, may well add names. */
  mayBeExtended: boolean;
}

export interface ConservativeResult extends Analysis {
  /** The module has no own name besides `names` and `possibleNames`. */
  isProven: boolean;
  /** A function that may or may not be called sets these names: `run(() => { exports.late = 1 })`. */
  possibleNames: string[];
}
