// Finds the `require(…)` calls that an author wrote.

import { withTape } from '../../lexer/lex.js';
import { usesOnTape, type WordUse } from './require-usage.js';

export interface RequireCall {
  /** The position of the word `require`. */
  start: number;
  /** Undefined where it is computed. */
  specifier: string | undefined;
}

/** Brackets in a call's argument make it longer than up to the first closing one. */
const MAX_TRIES = 4;

/** The use of the `require` at `start`, read from a piece of its line: the word before it, and its call. */
function useInFragment(source: string, start: number): WordUse | undefined {
  const line = source.slice(source.lastIndexOf('\n', start) + 1, start);
  const from = start - line.length + Math.max(...[...'({[,;\'"`'].map((opener) => line.lastIndexOf(opener) + 1));
  for (let tries = 0, end = start; tries < MAX_TRIES; tries++) {
    end = source.indexOf(')', end) + 1;
    if (end === 0) break;
    try {
      const uses = withTape(source.slice(from, end), () => usesOnTape('require'));
      const use = uses.find((each) => each.start === start - from);
      return use && { ...use, start };
    } catch {
      // The next piece is longer.
    }
  }
  return undefined;
}

function usesOfRequire(source: string): WordUse[] {
  try {
    return withTape(source, () => usesOnTape('require'));
  } catch {
    // JSX, for one, cannot be lexed as a whole.
    const uses: WordUse[] = [];
    for (let at = source.indexOf('require'); at >= 0; at = source.indexOf('require', at + 1)) {
      const use = useInFragment(source, at);
      // The word may stand in prose, so it counts only with brackets after it.
      if (use?.kind === 'call' || use?.kind === 'function') uses.push(use);
    }
    return uses;
  }
}

/** An ES module may make itself a `require` at its top level. Anywhere else, one that is declared is another function. */
const mayBeAnotherFunction = (use: WordUse): boolean =>
  use.kind === 'function' || use.kind === 'value' || (use.kind === 'declared' && !use.isTopLevel);

/** The calls in a text. There are none where `require` may be some inner function, as in a bundle. */
export function requireCalls(source: string): RequireCall[] {
  const uses = source.includes('require') ? usesOfRequire(source) : [];
  if (uses.some(mayBeAnotherFunction)) return [];
  return uses.flatMap((use) =>
    use.kind === 'call' && use.isPlain ? [{ start: use.start, specifier: use.specifier }] : [],
  );
}
