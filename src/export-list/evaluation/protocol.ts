// What passes between us and the child process that evaluates a module.

/** The child gets this as JSON, in its one argument. */
export interface EvaluationRequest {
  path: string;
  simulatesBrowser: boolean;
}

/** A specifier that was required or resolved, with or without success, and the file that did so. */
export type SeenRequire = [specifier: string, from: string];

export interface EvaluatedModule {
  outcome: 'loaded';
  names: string[];
  gettersWithSideEffects: string[];
  isEmpty: boolean;
  /** These are the files that were loaded with the module. */
  files: string[];
  requires: SeenRequire[];
  /** Whether it has looked at the file system by itself, or started a process. No cache can check what came of that. */
  hasLookedAround: boolean;
  /** These variables of the environment were read. */
  variables: string[];
}

/** The child writes this as JSON to `RESULT_DESCRIPTOR`, as the module may print to the usual ones. */
export type EvaluationResult = EvaluatedModule | { outcome: 'threw'; message: string } | { outcome: 'no-browser' };

export const RESULT_DESCRIPTOR = 3;
