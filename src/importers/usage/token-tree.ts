// Presents the source on the lexer's tape as a tree of tokens, in which each bracket holds the tokens inside it.
//
// Why it exists beside the other tokenisers: to follow a variable, we need tokens that know their neighbours and their
// parent. The tape (src/lexer/) has only positions, and es-module-lexer (../scan.ts) reports only imports and exports.
// A parser would read the whole file. Here a bracket is split into tokens only when it is looked into, so a question
// about one variable of a large bundle touches little of it.

import { nameBetween, staticStringEnd, staticStringValue } from '../../lexer/patterns/names.js';
import { BACKTICK, isQuote, REGEX_MARK } from '../../lexer/scan/characters.js';
import { bytes, endOf, STRIDE, source, spanAtOrBefore, spansLength, startOf } from '../../lexer/scan/tape.js';
import { isWordAt, nextToken, tokenEnd } from '../../lexer/scan/tokens.js';

/**
 * Most tokens have their own text as their kind, and a bracket has its opening character. These are the other kinds.
 */
export const PROGRAM = '(program)';
export const STRING = '(string)';
export const REGEX = '(regex)';
export const TEMPLATE = '(template)';
const SUBSTITUTION = '(substitution)';
/** This is the kind of a word after `.` or `#`, which is neither a keyword nor a variable. */
export const MEMBER = '(member)';

/**
 * The longest come first. Any other operator may be split into several tokens, as long as none looks like one of these.
 */
const OPERATORS =
  '>>>= === !== ... ??= ||= &&= **= <<= >>= => == != <= >= += -= *= /= %= &= |= ^= ?. ?? || && ++ --'.split(' ');

export class Token {
  /** The text of a word or an operator, or else one of the kinds above. */
  readonly kind: string;
  readonly start: number;
  end: number;
  readonly parent: Token | undefined;
  previous: Token | undefined;
  next: Token | undefined;
  private cachedChildren: Token[] | undefined;

  constructor(kind: string, start: number, end: number, parent?: Token) {
    this.kind = kind;
    this.start = start;
    this.end = end;
    this.parent = parent;
  }

  get isWord(): boolean {
    return this.kind !== PROGRAM && isWordAt(this.start);
  }

  /** The name that a word, a string or a template without substitutions stands for. */
  get name(): string | undefined {
    if (this.isWord) return nameBetween(this.start, this.end);
    return staticStringEnd(this.start) === this.end ? staticStringValue(this.start, this.end) : undefined;
  }

  get children(): Token[] {
    if (!this.cachedChildren) {
      this.cachedChildren = [];
      if (this.kind === PROGRAM) this.split(this.start, this.end);
      else if (this.kind === TEMPLATE) this.findSubstitutions();
      else if (this.kind === '(' || this.kind === '{' || this.kind === SUBSTITUTION)
        this.split(this.start + 1, this.end - 1);
    }
    return this.cachedChildren;
  }

  /** The children, split at commas. For `(a, b + c)`, that is `[[a], [b, +, c]]`. */
  get items(): Token[][] {
    const items: Token[][] = [[]];
    for (const child of this.children) {
      if (child.kind === ',') items.push([]);
      else items[items.length - 1].push(child);
    }
    return items;
  }

  /** Returns the innermost token that contains a position. */
  tokenAt(position: number): Token {
    let token: Token = this;
    for (let child = token.childAt(position); child; child = token.childAt(position)) token = child;
    return token;
  }

  private childAt(position: number): Token | undefined {
    const { children } = this;
    let low = 0;
    for (let high = children.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (children[middle].start <= position) low = middle;
      else high = middle;
    }
    const child: Token | undefined = children[low];
    return child && child.start <= position && position < child.end ? child : undefined;
  }

  private append(kind: string, start: number, end: number): Token {
    const token = new Token(kind, start, end, this);
    token.previous = this.children.at(-1);
    if (token.previous) token.previous.next = token;
    this.children.push(token);
    return token;
  }

  /**
   * Makes the children from a range of the source. The tape has no spans for square brackets, so we nest those here.
   */
  private split(from: number, to: number): void {
    let holder: Token = this;
    for (let start = nextToken(from); start < to; ) {
      const kind = kindAt(start, holder.children.at(-1));
      const end = Math.max(tokenEnd(start), OPERATORS.includes(kind) ? start + kind.length : 0);
      if (kind === '[') holder = holder.append(kind, start, to);
      else if (kind === ']' && holder !== this) {
        holder.end = end;
        holder = holder.parent as Token;
      } else holder.append(kind, start, end);
      start = nextToken(end);
    }
  }

  /** Makes a child for each `${…}` of this template. */
  private findSubstitutions(): void {
    let span = spanAtOrBefore(this.start) + STRIDE;
    while (span < spansLength && startOf(span) < this.end) {
      this.append(SUBSTITUTION, startOf(span), endOf(span));
      span = spanAtOrBefore(endOf(span) - 1) + STRIDE;
    }
  }
}

function kindAt(start: number, before: Token | undefined): string {
  if (isWordAt(start)) {
    const isMember = before?.kind === '.' || before?.kind === '?.' || before?.kind === '#';
    return isMember ? MEMBER : source.slice(start, tokenEnd(start));
  }
  if (isQuote(bytes[start])) return STRING;
  if (bytes[start] === BACKTICK) return TEMPLATE;
  if (bytes[start] === REGEX_MARK) return REGEX;
  const character = source[start];
  if ('(){}[],;:'.includes(character)) return character;
  return OPERATORS.find((operator) => source.startsWith(operator, start)) ?? character;
}

/** Returns the root of the tree. The tree is valid only inside the callback of `withTape`. */
export const programOnTape = (): Token => new Token(PROGRAM, 0, source.length);
