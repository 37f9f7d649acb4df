// Finds the `import('x')` calls of a source on our own lexer's tape. That lexer is loaded anyway, to see what a call's
// result is used for, so an importer with only plain calls does not have to load es-module-lexer as well.

import type { ModuleRequest } from '../../ast/requests.js';
import { withTape } from '../../lexer/lex.js';
import { positionsOfWord } from '../../lexer/scan/words.js';
import { requestAt } from '../statements/read-statements.js';
import { programOnTape, STRING, type Token } from './token-tree.js';

/** Returns the request for the word `import` at `start`, if it begins a call with one string as its only argument. */
function plainCallAt(program: Token, start: number, source: string): ModuleRequest | undefined {
  const parentheses = program.tokenAt(start).next;
  if (parentheses?.kind !== '(' || parentheses.next?.kind === '{') return undefined;
  const [argument, ...others] = parentheses.children;
  const specifier = argument?.kind === STRING && others.length === 0 ? argument.name : undefined;
  if (specifier === undefined) return undefined;
  const range = { start, end: parentheses.end, specifierStart: argument.start, specifierEnd: argument.end };
  return requestAt({ ...range, isDeferred: false, specifier, isDynamic: true, hasAttributes: false }, source);
}

/** Returns the calls from `start` on, or undefined if any `import` there is neither such a call nor `import.meta`. */
export function plainImportCalls(source: string, start: number): ModuleRequest[] | undefined {
  try {
    return withTape(source, () => {
      const program = programOnTape();
      const words = positionsOfWord('import').filter((at) => at >= start && !source.startsWith('import.meta', at));
      const calls = words.map((at) => plainCallAt(program, at, source));
      return calls.every((call) => call !== undefined) ? calls : undefined;
    });
  } catch {
    // The lexer cannot read the source, which may be JSX.
    return undefined;
  }
}
