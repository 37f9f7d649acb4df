// Finds where a variable is read. The same word may also be another variable that shadows it, a key or a label.

import { source } from '../../lexer/scan/tape.js';
import { isWordAt } from '../../lexer/scan/tokens.js';
import {
  ASSIGNMENTS,
  endsExpression,
  endsStatement,
  functionAround,
  functionWithParameters,
  lastOfExpression,
  startsStatement,
  statementHead,
} from './syntax.js';
import type { Token } from './token-tree.js';

interface Scope {
  /** The range of the source in which the name means this variable. */
  start: number;
  end: number;
  isExported: boolean;
}

export interface Variable {
  reads: Token[];
  isExported: boolean;
}

/** All the variables of a source that have one name. */
interface SameNameVariables {
  /** The variable that each occurrence of the name refers to, if the source declares it. */
  byWord: Map<Token, Variable>;
  declaringWords: Set<Token>;
  /** The reads of an import or a global, for which we see no declaration. */
  undeclaredReads: Token[];
}

const DECLARING = new Set<string | undefined>(['const', 'let', 'using', 'var']);

const scope = (first: Token, last: Token, keyword?: Token): Scope => ({
  start: first.start,
  end: last.end,
  isExported: keyword?.previous?.kind === 'export' || keyword?.previous?.kind === 'default',
});

/**
 * Returns true if the token stands where a declaration may bind it: `const a`, `(a, …)`, `[a = 1]`, `{ key: a }`,
 * `...a`.
 */
function mayBeBound(token: Token): boolean {
  const before = token.previous?.kind;
  const after = token.next?.kind;
  const startsItem = before === undefined || before === ',' || before === '...' || DECLARING.has(before);
  const endsItem = endsExpression(token) || after === '=' || after === 'of' || after === 'in';
  return endsItem && (startsItem || (before === ':' && token.parent?.kind === '{'));
}

/** Given the `a` or the `b` of `const a = 1, b = 2`, this returns the `const`. */
function declaringKeyword(bound: Token): Token | undefined {
  if (bound.previous?.kind !== ',') return DECLARING.has(bound.previous?.kind) ? bound.previous : undefined;
  let token: Token | undefined = bound.previous;
  while (token && !DECLARING.has(token.kind) && !endsStatement(token)) token = token.previous;
  return DECLARING.has(token?.kind) ? token : undefined;
}

/** A `var` is visible in its whole function, and the other declarations in their block. */
function scopeOfKeyword(keyword: Token, program: Token): Scope {
  const group = keyword.parent as Token;
  if (keyword.kind === 'var') {
    const body = functionAround(keyword)?.last ?? program;
    return scope(body, body, keyword);
  }
  // In `for (const a of list) body`, the scope is the head and the body.
  if (group.kind === '(' && group.next) return scope(group, lastOfExpression(group.next));
  return scope(group, group, keyword);
}

function scopeOfParameter(parameters: Token): Scope | undefined {
  const last = statementHead(parameters) === 'catch' ? parameters.next : functionWithParameters(parameters)?.last;
  return last && scope(parameters, last);
}

/**
 * Returns the scope of the `a` in `function a() {}` or `class a {}`. An expression's name is visible only inside it.
 */
function scopeOfName(name: Token, keyword: Token): Scope {
  const first = keyword.previous?.kind === 'async' ? keyword.previous : keyword;
  const declared = scope(name.parent as Token, name.parent as Token, first);
  if (declared.isExported || startsStatement(first)) return declared;
  let body = name;
  while (body.next && body.kind !== '{') body = body.next;
  return scope(name, body);
}

/** If this occurrence of a word declares a variable, this returns the variable's scope. */
function scopeDeclaredBy(word: Token, program: Token): Scope | undefined {
  if (word.next?.kind === '=>') return scopeOfParameter(word);
  const before = word.previous?.kind === '*' ? word.previous.previous : word.previous;
  if (before?.kind === 'function' || before?.kind === 'class') return scopeOfName(word, before);
  // The word may be nested in a pattern, as in `const { key: [a] } = b`, so we climb up to the keyword or the
  // parameters.
  for (let bound = word; bound.parent && mayBeBound(bound); bound = bound.parent) {
    const keyword = declaringKeyword(bound);
    if (keyword) return scopeOfKeyword(keyword, program);
    if (bound.parent.kind === '(') return scopeOfParameter(bound.parent);
  }
  return undefined;
}

/** Returns false for the `a` in `{ a: 1 }`, `b as a` and `a = 1`. */
function isRead({ previous, next, parent }: Token): boolean {
  const isKey = next?.kind === ':' && parent?.kind === '{' && (!previous || previous.kind === ',');
  return !isKey && previous?.kind !== 'as' && !ASSIGNMENTS.has(next?.kind);
}

/** Returns each token that is the word `name`, other than a member's name as in `a.name`. */
export function occurrencesOf(name: string, program: Token): Token[] {
  const words: Token[] = [];
  for (let at = source.indexOf(name); at >= 0; at = source.indexOf(name, at + name.length)) {
    if (isWordAt(at - 1) || isWordAt(at + name.length)) continue;
    const token = program.tokenAt(at);
    if (token.kind === name) words.push(token);
  }
  return words;
}

/**
 * Finds the variable that each occurrence of a name refers to. Scopes nest, so one pass over the occurrences is enough,
 * with a stack of the scopes that are open.
 */
function resolveName(name: string, program: Token): SameNameVariables {
  const found: SameNameVariables = { byWord: new Map(), declaringWords: new Set(), undeclaredReads: [] };
  const words = occurrencesOf(name, program);
  const scopes = new Map<string, Scope & Variable>();
  for (const word of words) {
    const declaredScope = scopeDeclaredBy(word, program);
    if (!declaredScope) continue;
    // `var` may declare one variable twice.
    const key = `${declaredScope.start}-${declaredScope.end}`;
    if (!scopes.has(key)) scopes.set(key, { ...declaredScope, reads: [] });
    found.byWord.set(word, scopes.get(key) as Variable);
    found.declaringWords.add(word);
  }
  const unopened = [...scopes.values()].sort((a, b) => b.start - a.start || a.end - b.end);
  const open: (Scope & Variable)[] = [];
  for (const word of words) {
    if (found.declaringWords.has(word)) continue;
    while (unopened.length > 0 && unopened[unopened.length - 1].start <= word.start) open.push(...unopened.splice(-1));
    while (open.length > 0 && open[open.length - 1].end <= word.start) open.pop();
    const variable = open.at(-1);
    if (variable) found.byWord.set(word, variable);
    if (isRead(word)) (variable?.reads ?? found.undeclaredReads).push(word);
  }
  return found;
}

export class Variables {
  private readonly program: Token;
  private readonly byName = new Map<string, SameNameVariables>();

  constructor(program: Token) {
    this.program = program;
  }

  /** Returns the tokens that read the variable which an `import` statement has bound to `name`. */
  readsOfImport(name: string): Token[] {
    return this.named(name).undeclaredReads;
  }

  /** Returns the variable that a word refers to, or undefined if the source does not declare it. */
  variableAt(word: Token): Variable | undefined {
    return this.named(word.kind).byWord.get(word);
  }

  private named(name: string): SameNameVariables {
    if (!this.byName.has(name)) this.byName.set(name, resolveName(name, this.program));
    return this.byName.get(name) as SameNameVariables;
  }
}
