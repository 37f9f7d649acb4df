// Turns a written sequence of tokens into a regex, for the patterns that are long and fixed.

const TRIVIA = String.raw`(?:\s|\/\/.*(?!.)|\/\*(?:[^*]|\*(?!\/))*\*\/)*`;
const WORD = String.raw`[\w$\x80-\x9f\xa1-\uffff]`;
const TOKENS: Record<string, string> = {
  '<': '(?:',
  '|': '|',
  '>': ')',
  '>?': ')?',
  ID: `(?!\\d)${WORD}+(?!${WORD})`,
  STRING: String.raw`(?:"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*')`,
  EXPORTS: `(?:module${TRIVIA}\\.${TRIVIA})?exports`,
};

function tokenPattern(token: string): string {
  if (token[0] === '<' || token[0] === '>' || token === '|') return TOKENS[token];
  if (token[0] === '@') return `(?<${token.slice(1)}>${TOKENS.ID})${TRIVIA}`;
  if (token[0] === '$') return `\\k<${token.slice(1)}>${TRIVIA}`;
  if (token[0] === "'") return `(?:${token}|"${token.slice(1, -1)}")${TRIVIA}`;
  return (Object.hasOwn(TOKENS, token) ? TOKENS[token] : token.replace(/\W/g, '\\$&')) + TRIVIA;
}

/**
 * Tokens are separated by spaces, and any spaces and comments may follow each. `< a | b >` is a choice and
 * `< a >?` is optional. `@x` is an identifier, and `$x` the same one again. `ID`, `STRING` and `EXPORTS`
 * match any identifier, any string, and `exports` or `module.exports`. The regex is built on first use.
 */
export function grammar(tokens: string): (source: string, start: number) => RegExpExecArray | null {
  let pattern: RegExp | undefined;
  return (source, start) => {
    pattern ??= new RegExp(tokens.trim().split(/\s+/).map(tokenPattern).join(''), 'y');
    pattern.lastIndex = start;
    return pattern.exec(source);
  };
}
