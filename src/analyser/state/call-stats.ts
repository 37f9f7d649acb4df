// Records what the calls of each function have cost, so that the interpreter can stop following a costly one.

/** What one function has cost so far. */
export interface CallStats {
  runs: number;
  /** Runs in which it was given nothing that is known. */
  uninformedRuns: number;
  /** Steps in its own code. */
  steps: number;
  activeRuns: number;
  /** How many snapshots there were when its innermost run began. */
  snapshotCount: number;
  usesArguments: boolean;
  parameters: string[];
}
