// Finds the `require(…)` calls that an author wrote.

import { withTape } from '../../lexer/lex.js';
import { usesOnTape, type WordUse } from './require-usage.js';

export interface RequireCall {
  /** The position of the word `require`. */
  start: number;
  /** This is undefined if the specifier is computed. */
  specifier: string | undefined;
}

/** A call such as `require(pick('a'))` does not end at the first `)`, so we try up to this many. */
const MAX_TRIES = 4;

/**
 * Classifies the `require` at `start` in a source that cannot be lexed as a whole. It lexes only a fragment, from the
 * last bracket, separator or quote on the line up to a `)`.
 */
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
      // The fragment's brackets or quotes do not balance yet, so we try a longer one.
    }
  }
  return undefined;
}

function usesOfRequire(source: string): WordUse[] {
  try {
    return withTape(source, () => usesOnTape('require'));
  } catch {
    // The source cannot be lexed as a whole (JSX, say), so we look at each `require` by itself.
    const uses: WordUse[] = [];
    for (let at = source.indexOf('require'); at >= 0; at = source.indexOf('require', at + 1)) {
      const use = useInFragment(source, at);
      // The word may stand in JSX text, so it counts only with parentheses after it.
      if (use?.kind === 'call' || use?.kind === 'function') uses.push(use);
    }
    return uses;
  }
}

/**
 * Returns true if a use suggests that `require` is not Node's. An ES module may have `const require = createRequire(…)`
 * at its top level, but a `require` that is declared anywhere else is another function.
 */
const mayBeAnotherFunction = (use: WordUse): boolean =>
  use.kind === 'function' || use.kind === 'value' || (use.kind === 'declared' && !use.isTopLevel);

/**
 * Returns the `require()` calls of a source. It returns none if `require` may be some inner function, as in a bundle.
 */
export function requireCalls(source: string): RequireCall[] {
  const uses = source.includes('require') ? usesOfRequire(source) : [];
  if (uses.some(mayBeAnotherFunction)) return [];
  return uses.flatMap((use) =>
    use.kind === 'call' && use.isPlain ? [{ start: use.start, specifier: use.specifier }] : [],
  );
}
