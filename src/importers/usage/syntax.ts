// Answers questions about syntax from a token's neighbours, without a parser: where its expression and its statement
// end, and which function it is in.

import { classStart } from '../../lexer/scan/slash.js';
import { hasLineEnd } from '../../lexer/scan/tokens.js';
import { PROGRAM, REGEX, STRING, TEMPLATE, type Token } from './token-tree.js';

/** Makes a set of token kinds from a list with spaces between them. */
export const kinds = (list: string): Set<string | undefined> => new Set(list.split(' '));

export const ASSIGNMENTS: Set<string | undefined> = kinds('= ??= ||= &&=');
const STATEMENT_HEADS = kinds('catch for if switch while with');
/** An expression starts after these. */
const BEFORE_EXPRESSION = kinds(', ; => ... case default do else of return throw yield');
const NON_OPERAND_KEYWORDS = kinds(
  'await case const default delete do else export extends in instanceof let new of return throw typeof var void yield',
);
const OPERAND_ENDS = kinds(`( [ { ++ -- ${STRING} ${TEMPLATE} ${REGEX}`);
const INFIX_WORDS = kinds('as in instanceof of satisfies');

/** Returns 'if' for the parentheses of `if (…)`, and likewise for `for`, `while` and the rest. */
export function statementHead(token: Token | undefined): string | undefined {
  if (token?.kind !== '(') return undefined;
  const keyword = token.previous?.kind === 'await' ? token.previous.previous : token.previous;
  return STATEMENT_HEADS.has(keyword?.kind) ? keyword?.kind : undefined;
}

/** Returns true if an expression can end with this token, as it can with `a`, `(…)` or a string. */
function endsOperand(token: Token | undefined): boolean {
  if (!token || statementHead(token)) return false;
  return token.isWord ? !NON_OPERAND_KEYWORDS.has(token.kind) : OPERAND_ENDS.has(token.kind);
}

/** Returns true if a statement ends between this token and the next, though no semicolon stands there. */
function endsWithoutSemicolon(token: Token): boolean {
  const { next } = token;
  if (!next || !endsOperand(token) || !next.isWord || INFIX_WORDS.has(next.kind)) return false;
  return token.kind === '{' || hasLineEnd(token.end, next.start);
}

/** Returns true for the brackets of `f(…)` and `a[…]`, and false for grouping parentheses or an array literal. */
export function isCallOrIndex({ kind, previous, start }: Token): boolean {
  if (previous?.kind === '{') {
    // `function () {}(…)` is a call if the function is an expression. A block cannot be called.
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

/**
 * Given a token at the top of a source, this returns true if it is a directive such as 'use strict', or its semicolon.
 */
export const isDirective = (token: Token): boolean =>
  token.kind === ';' || (token.kind === STRING && endsStatement(token));

export const endsExpression = (token: Token): boolean => endsStatement(token) || token.next?.kind === ',';

export function lastOfExpression(inside: Token): Token {
  let token = inside;
  while (!endsExpression(token)) token = token.next as Token;
  return token;
}

/**
 * Returns the first token of the chain of `?:`, `&&`, `||` and `??` around a token. Returns undefined if the chain
 * follows a key or a label, as in `{ key: a || b }`.
 */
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
  /** The `(…)`, or the `a` of `a => …`. */
  parameters: Token;
  /** The word after `function`. */
  name?: Token;
  isAsync: boolean;
  /** This is false for a method or a generator, whose calls we cannot follow. */
  isPlain: boolean;
}

/** Completes a function that starts at `first`, or at an `async` before it. */
function withModifier(first: Token, rest: Omit<FunctionSyntax, 'first' | 'isAsync'>): FunctionSyntax {
  const modifier = first.previous?.kind === 'async' ? first.previous : undefined;
  return { ...rest, first: modifier ?? first, isAsync: modifier !== undefined };
}

/** If the token is a function's parameter list, or the `a` of `a => …`, this returns that function. */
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
  // In `class extends mixin(Base) {}` the parentheses hold arguments.
  if (classStart(parameters.end - 1) >= 0) return undefined;
  return { first: parameters, last: after, parameters, isAsync: false, isPlain: false };
}

/** Returns the innermost function that has the token inside its `{…}` body. */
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
