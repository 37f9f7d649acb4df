// Finds the imports of a bundle without lexing all of it, where the bundler's parser has told us their specifiers.

import type { ModuleRequest } from '../ast/requests.js';
import { statementAt } from '../importers/statements/read-statements.js';

const KEYWORD = /\b(?:import|export)\b/g;

/** What follows the keyword in `import(…)` or `import.defer(…)`, or a comment that may stand before that. */
const MAY_BE_CALL = /\s*(?:[(/]|\.(?!meta\b))/y;
/** What follows the keyword in `import defer * as a`, or a comment that may stand before that. */
const MAY_CHANGE_MEANING = /\s*(?:\/|(?:defer|source|type)\b)/y;

function matchesAt(pattern: RegExp, source: string, position: number): boolean {
  pattern.lastIndex = position;
  return pattern.test(source);
}

/**
 * This reads a statement at every `import` and `export`, also in strings and comments, so it misses no real one. If it
 * has then found just as many as the parser, none is false. Returns undefined otherwise, and unless all are plain.
 */
export function knownStatements(source: string, parsedSpecifiers: string[]): ModuleRequest[] | undefined {
  const requests: ModuleRequest[] = [];
  for (const { 0: keyword, index } of source.matchAll(KEYWORD)) {
    const afterKeyword = index + keyword.length;
    if (keyword === 'import' && matchesAt(MAY_BE_CALL, source, afterKeyword)) return undefined;
    const request = statementAt(source, index);
    if (!request) continue;
    const isPlain = !matchesAt(MAY_CHANGE_MEANING, source, afterKeyword);
    if (!isPlain || request.specifier !== parsedSpecifiers[requests.length]) return undefined;
    requests.push(request);
  }
  return requests.length === parsedSpecifiers.length ? requests : undefined;
}
