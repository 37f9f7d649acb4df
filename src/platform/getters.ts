// Tells a getter that only hands a value over from one that does work, such as loading a file or printing a warning.

const TOKEN =
  /\s+|\/\/.*|\/\*[\s\S]*?\*\/|([\p{ID_Continue}$#]+|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|=>|\?\.|[\s\S])/guy;
const ATOM = /^[\p{ID_Continue}$#"']/u;
/** A longer text is no mere look-up, whatever its comments. */
const MAX_LENGTH = 2000;

/** `a`, `a.b`, `a?.[b]` or `a['b'].c`, in any number of parentheses. */
function isLookUp(tokens: string[]): boolean {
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
export const doesWork = (getter: () => unknown): boolean => textDoesWork(Function.prototype.toString.call(getter));

export function textDoesWork(source: string): boolean {
  if (source.length > MAX_LENGTH) return true;
  const tokens = [...source.matchAll(TOKEN)].flatMap(([, token]) => (token === undefined ? [] : [token]));
  const parameters = tokens.indexOf('(');
  if (tokens[parameters + 1] !== ')') return true;
  const body = tokens.slice(parameters + (tokens[parameters + 2] === '=>' ? 3 : 2));
  if (body[0] !== '{') return !isLookUp(body);
  const statement = body.slice(1, -1).filter((token) => token !== ';');
  if (statement[0]?.slice(1, -1) === 'use strict') statement.shift();
  return statement[0] !== 'return' || !isLookUp(statement.slice(1));
}
