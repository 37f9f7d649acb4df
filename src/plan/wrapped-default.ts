// Guesses from a module's source whether it may keep its default behind `__esModule`. Only then is an importer parsed
// for its use of the default. A wrong yes costs time, and a wrong no leaves Node's own error.

import type { DefaultUsage, Need } from '../ast/usage-types.js';
import type { ExportList } from '../export-list/result/export-list.js';
import type { Lexed } from '../lexer/lex.js';

export interface LexedFile {
  source: string;
  extended: Lexed;
}

/** Whether the file has `module.exports = require(computed)`, or `const a = require(…); module.exports = a`. */
function passesOnUnfollowed(source: string): boolean {
  const required = new Set([...source.matchAll(/([\w$]{1,100})\s*=\s*require\(/g)].map(([, variable]) => variable));
  const assigned = [...source.matchAll(/module\.exports\s*=\s*([\w$]+)(?![\w$])(\(\s*['"])?/g)];
  return assigned.some(([, word, literal]) => (word === 'require' ? !literal : required.has(word)));
}

/** `files` are the module and those that it re-exports, and `names` is what the lexer has found in them. */
export function mayWrapDefault(files: LexedFile[], names: string[]): boolean {
  if (names.includes('__esModule') && names.includes('default')) return true;
  const unclear = files.filter(({ extended }) => !extended.complete);
  if (unclear.length > 0 && files.some(({ source }) => source.includes('__esModule'))) return true;
  return unclear.some(({ source }) => passesOnUnfollowed(source));
}

/** Returns the needs of an importer that `module.exports` does not seem to meet. */
export function unmetNeeds({ needs }: DefaultUsage, { names, mayBeFunction }: ExportList): Need[] {
  const has = (wanted: string): boolean => names.some(({ name }) => name === wanted);
  return needs.filter((need) => (need.startsWith('.') ? !has(need.slice(1)) : !mayBeFunction));
}

/** Whether the export list shows a wrapped default, and a `module.exports` that lacks something which an importer needs. */
export const seemsToFail = (usage: DefaultUsage, list: ExportList): boolean =>
  ['__esModule', 'default'].every((wanted) => list.names.some(({ name }) => name === wanted)) &&
  unmetNeeds(usage, list).length > 0;
