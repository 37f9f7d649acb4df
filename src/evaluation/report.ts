/** What the child process is asked, as its one argument. */
export interface Task {
  path: string;
  simulatesBrowser: boolean;
}

/** What it answers, on file descriptor 3. */
export type Report =
  | { outcome: 'loaded'; names: string[]; working: string[]; isEmpty: boolean; files: string[] }
  | { outcome: 'threw'; message: string }
  | { outcome: 'no-browser' };

export const REPORT_DESCRIPTOR = 3;
