// Tells a getter that only returns a value, `get: () => lib.parse`, from one that may have side effects,
// `get: () => require('./parse')`. This runs for a namespace at a program's start, which cannot afford to load our
// lexer, so it has a small tokeniser of its own.

/** Matches the start of a word, a number or a string. In code, all that is neither ASCII nor a space is a letter. */
const ATOM = /^(?:[\w$#"']|[^\0-\x7f\s])/;
/** A longer getter is taken to do more than return a value, whatever its comments. */
const MAX_LENGTH = 2000;

const isQuote = (character: string): boolean => character === '"' || character === "'";

function endOf(source: string, closer: string, from: number): number {
  const at = source.indexOf(closer, from);
  return at < 0 ? source.length : at + closer.length;
}

function tokenEnd(source: string, start: number): number {
  const pair = source.slice(start, start + 2);
  if (pair === '//' || pair === '/*') return endOf(source, pair === '//' ? '\n' : '*/', start + 2);
  if (pair === '=>' || pair === '?.') return start + 2;
  let end = start + 1;
  if (isQuote(source[start])) {
    while (end < source.length && source[end] !== source[start]) end += source[end] === '\\' ? 2 : 1;
    return end + 1;
  }
  while (ATOM.test(source[start]) && ATOM.test(source[end] ?? '') && !isQuote(source[end])) end++;
  return end;
}

/** Splits a source into words, strings and operators, without spaces and comments. */
function tokensOf(source: string): string[] {
  const tokens: string[] = [];
  for (let start = 0, end = 0; start < source.length; start = end) {
    end = tokenEnd(source, start);
    const token = source.slice(start, end);
    if (token.trim() !== '' && !token.startsWith('//') && !token.startsWith('/*')) tokens.push(token);
  }
  return tokens;
}

/** Whether the tokens are `a`, `a.b`, `a?.[b]` or `a['b'].c`, in any number of parentheses. */
function isPropertyPath(tokens: string[]): boolean {
  let path = tokens;
  while (path[0] === '(' && path.at(-1) === ')') path = path.slice(1, -1);
  const isAtom = (at: number): boolean => ATOM.test(path[at] ?? '');
  let at = 1;
  while (at < path.length) {
    if (path[at] === '?.' && path[at + 1] === '[') at += 1;
    else if ((path[at] === '.' || path[at] === '?.') && isAtom(at + 1)) at += 2;
    else if (path[at] === '[' && isAtom(at + 1) && path[at + 2] === ']') at += 3;
    else return false;
  }
  return isAtom(0);
}

/** Whether a function does anything but return a variable or a member. */
export const hasSideEffects = (getter: () => unknown): boolean =>
  sourceHasSideEffects(Function.prototype.toString.call(getter));

/** The same, for the source of a function: `get a() { return b }`, `function () { return b }` or `() => b`. */
export function sourceHasSideEffects(source: string): boolean {
  if (source.length > MAX_LENGTH) return true;
  const tokens = tokensOf(source);
  const parameters = tokens.indexOf('(');
  if (tokens[parameters + 1] !== ')') return true;
  const body = tokens.slice(parameters + (tokens[parameters + 2] === '=>' ? 3 : 2));
  if (body[0] !== '{') return !isPropertyPath(body);
  const statement = body.slice(1, -1).filter((token) => token !== ';');
  if (statement[0]?.slice(1, -1) === 'use strict') statement.shift();
  return statement[0] !== 'return' || !isPropertyPath(statement.slice(1));
}
