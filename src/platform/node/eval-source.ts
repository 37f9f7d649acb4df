// Finds the source of a program that Node was given as a string, and not as a file.

import { flagValues } from './flags.js';
import { storedEvalSource } from './private-api.js';

/** Matches the URLs that Node makes up for such a program, such as `file:///app/[eval1]`. */
export const EVAL_URL = /\/(?:\[|%5B)(?:eval\d*|stdin)(?:\]|%5D)$/;

/** Returns the source of `--eval`, or that of standard input once Node has read it. */
export function evalSource(): string | undefined {
  return storedEvalSource() ?? flagValues('--eval', '-e', '--print', '-p', '-pe').at(-1);
}
