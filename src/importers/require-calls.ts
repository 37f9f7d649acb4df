// Finds the `require(…)` calls that an author wrote.

import { codeOnly } from '../lexer/code-only.js';

export interface RequireCall {
  /** The position of the word `require`. */
  start: number;
  /** Undefined where it is computed. */
  specifier: string | undefined;
}

const WORD = /(?<![\w$#]|(?<!\.\.)\.\s*)require(?![\w$])/g;
const CALL = /\s*\(\s*(?:(["'])([^"'\\\n]*)\1\s*\))?/y;
/** `require.resolve`, `typeof require`, a key, and the `require` that an ES module makes for itself. */
const HARMLESS_AFTER = /\s*(?:\??\.|:)/y;
const HARMLESS_BEFORE = /(?:\btypeof\s+|(?:^|\bdeclare\s+)(?:const|let|var)\s+)$/;
/** TypeScript's `import x = require('x')` is no call. */
const IMPORT_EQUALS = /\bimport\s+(?:type\s+)?[\w$]+\s*=\s*$/;

/** A quick look, without lexing, at whether any call may have a wanted specifier. A computed one is undefined. */
export function mayRequire(text: string, isWanted: (specifier?: string) => boolean): boolean {
  for (const call of text.matchAll(/require\s*\(\s*(?:["']([^"'\\\n]*)["']\s*\))?/g))
    if (isWanted(call[1])) return true;
  return false;
}

/** The calls in a text. There are none where `require` may be some inner function, as in a bundle. */
export function requireCalls(text: string): RequireCall[] {
  if (!text.includes('require')) return [];
  let code = text;
  try {
    code = codeOnly(text);
  } catch {
    // JSX, for one, cannot be lexed.
  }
  const calls: RequireCall[] = [];
  for (const { index: start } of code.matchAll(WORD)) {
    const before = code.slice(Math.max(0, start - 80), start).replace(/^[\s\S]*\n/, '');
    CALL.lastIndex = HARMLESS_AFTER.lastIndex = start + 'require'.length;
    const call = CALL.exec(text);
    if (call && !/\bfunction\s*$/.test(before)) {
      // require(id) { is a method.
      if (!call[1] && /^\s*\([^()]*\)\s*[{:]/.test(code.slice(start + 7, start + 200))) continue;
      if (!IMPORT_EQUALS.test(before) && !/\bnew\s+$/.test(before)) calls.push({ start, specifier: call[2] });
    } else if (call || (!HARMLESS_AFTER.test(code) && !HARMLESS_BEFORE.test(before))) return [];
  }
  return calls;
}
