// What the tokens around a token show: where its expression and statement end, and which function it is part of.

import { hasLineEnd } from '../../lexer/scan/tokens.js';
import { PROGRAM, REGEX, STRING, TEMPLATE, type Token } from './token-tree.js';

const kinds = (list: string): Set<string | undefined> => new Set(list.split(' '));

export const ASSIGNMENTS: Set<string | undefined> = kinds('= ??= ||= &&=');
const STATEMENT_HEADS = kinds('catch for if switch while with');
/** An expression starts after these. */
const BEFORE_EXPRESSION = kinds(', ; => ... case default do else of return throw yield');
const NON_OPERAND_KEYWORDS = kinds(
  'await case const default delete do else export extends in instanceof let new of return throw typeof var void yield',
);
const OPERAND_ENDS = kinds(`( [ { ++ -- ${STRING} ${TEMPLATE} ${REGEX}`);
const INFIX_WORDS = kinds('as in instanceof of satisfies');

/** The keyword of the statement that a (…) is the head of, as in `if (…)`. */
export function statementHead(token: Token | undefined): string | undefined {
  if (token?.kind !== '(') return undefined;
  const keyword = token.previous?.kind === 'await' ? token.previous.previous : token.previous;
  return STATEMENT_HEADS.has(keyword?.kind) ? keyword?.kind : undefined;
}

function endsOperand(token: Token | undefined): boolean {
  if (!token || statementHead(token)) return false;
  return token.isWord ? !NON_OPERAND_KEYWORDS.has(token.kind) : OPERAND_ENDS.has(token.kind);
}

/** Whether a statement ends between a token and the next one, though no semicolon stands there. */
function endsWithoutSemicolon(token: Token): boolean {
  const { next } = token;
  if (!next || !endsOperand(token) || !next.isWord || INFIX_WORDS.has(next.kind)) return false;
  return token.kind === '{' || hasLineEnd(token.end, next.start);
}

/** Whether a (…) or […] belongs to what stands before it, as a call's arguments or an index. */
export function isCallOrIndex({ kind, previous, start }: Token): boolean {
  if (previous?.kind === '{') {
    // Only a function expression can be called, and no block.
    const owner = functionWithParameters(previous.previous);
    return kind === '(' ? !!owner?.isPlain && !startsStatement(owner.first) : !hasLineEnd(previous.end, start);
  }
  return previous?.kind === '?.' || endsOperand(previous);
}

export function startsStatement({ previous, parent }: Token): boolean {
  if (parent?.kind !== PROGRAM && parent?.kind !== '{') return false;
  if (!previous || [';', '{', 'do', 'else'].includes(previous.kind)) return true;
  return statementHead(previous) !== undefined || endsWithoutSemicolon(previous);
}

export const endsStatement = (token: Token): boolean =>
  !token.next || token.next.kind === ';' || endsWithoutSemicolon(token);

/** At the top of a text: a string such as 'use strict', or its semicolon. */
export const isDirective = (token: Token): boolean =>
  token.kind === ';' || (token.kind === STRING && endsStatement(token));

export const endsExpression = (token: Token): boolean => endsStatement(token) || token.next?.kind === ',';

export function lastOfExpression(inside: Token): Token {
  let token = inside;
  while (!endsExpression(token)) token = token.next as Token;
  return token;
}

/** The start of the chain of `?:`, `&&`, `||` and `??` around a token. There is none after a key or a label. */
export function firstOfExpression(inside: Token): Token | undefined {
  let openColons = 0;
  let token = inside;
  for (let before = token.previous; before && !startsStatement(token); before = token.previous) {
    if (BEFORE_EXPRESSION.has(before.kind) || ASSIGNMENTS.has(before.kind)) break;
    if (before.kind === ':') openColons++;
    else if (before.kind === '?' && openColons > 0) openColons--;
    token = before;
  }
  return openColons === 0 ? token : undefined;
}

export interface FunctionSyntax {
  first: Token;
  last: Token;
  /** The (…), or an arrow's one bare parameter. */
  parameters: Token;
  /** The word after `function`. */
  name?: Token;
  isAsync: boolean;
  /** A call of a method or a generator cannot be told from the text. */
  isPlain: boolean;
}

function withModifier(first: Token, rest: Omit<FunctionSyntax, 'first' | 'isAsync'>): FunctionSyntax {
  const modifier = first.previous?.kind === 'async' ? first.previous : undefined;
  return { ...rest, first: modifier ?? first, isAsync: modifier !== undefined };
}

/** The function whose parameters a token is, if it is any. */
export function functionWithParameters(parameters: Token | undefined): FunctionSyntax | undefined {
  const after = parameters?.next;
  if (!parameters || !after) return undefined;
  if (after.kind === '=>' && after.next) {
    const last = after.next.kind === '{' ? after.next : lastOfExpression(after.next);
    return withModifier(parameters, { parameters, last, isPlain: true });
  }
  if (parameters.kind !== '(' || after.kind !== '{' || statementHead(parameters)) return undefined;
  const name = parameters.previous?.kind === 'function' ? undefined : parameters.previous;
  const keyword = (name ?? parameters).previous;
  if (keyword?.kind === 'function') return withModifier(keyword, { parameters, last: after, name, isPlain: true });
  return { first: parameters, last: after, parameters, isAsync: false, isPlain: false };
}

/** The innermost function with a block for a body that holds a token. */
export function functionAround(token: Token): FunctionSyntax | undefined {
  for (let group = token.parent; group; group = group.parent) {
    const head = group.kind === '{' ? group.previous : undefined;
    const found = functionWithParameters(head?.kind === '=>' ? head.previous : head);
    if (found) return found;
  }
  return undefined;
}

export function isClassBody(group: Token | undefined): boolean {
  if (group?.kind !== '{') return false;
  let token = group.previous;
  while (token && token.kind !== 'class' && (token.isWord || token.kind === '.' || token.kind === '('))
    token = token.previous;
  return token?.kind === 'class';
}
