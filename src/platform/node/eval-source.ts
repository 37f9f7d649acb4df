// A program that Node was given as text, and not as a file.

import { flagValues } from './flags.js';

/** The URLs that Node makes up for such a program. */
export const EVAL_URL = /\/(?:\[|%5B)(?:eval\d*|stdin)(?:\]|%5D)$/;

/** The text of `--eval`, or of standard input once Node has read that. */
export function evalText(): string | undefined {
  const text: unknown = Reflect.get(process, '_eval');
  return typeof text === 'string' ? text : flagValues('--eval', '-e', '--print', '-p', '-pe').at(-1);
}
