/** What the child process is asked, as its one argument. */
export interface Task {
  path: string;
  simulatesBrowser: boolean;
}

/** A specifier that was resolved, with or without success, and the file that asked. */
export type Request = [specifier: string, from: string];

/** What it answers, on file descriptor 3. */
export type Report =
  | { outcome: 'loaded'; names: string[]; working: string[]; isEmpty: boolean; files: string[]; requests: Request[] }
  | { outcome: 'threw'; message: string }
  | { outcome: 'no-browser' };

export const REPORT_DESCRIPTOR = 3;
