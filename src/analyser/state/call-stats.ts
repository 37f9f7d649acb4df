// The interpreter records what each function has cost, so that it can stop following a costly one.

/** One pass keeps this record for each function node. All closures of that node share it. */
export interface CallStats {
  runs: number;
  /** This counts the calls with an unknown argument, and with no known object or string. */
  uninformedRuns: number;
  /** This counts the steps in the function's own code, without those of its callees. */
  steps: number;
  /** This counts the runs that have not returned. A call while it is above zero is recursive. */
  activeRuns: number;
  /** This many snapshots were open when the innermost run began. */
  snapshotCount: number;
  usesArguments: boolean;
  parameters: string[];
}
