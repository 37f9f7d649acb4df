// Reads the names from an expression that becomes the exports object or is merged into it, such as the right side of
// `module.exports = …` or an argument of `Object.assign(exports, …)`.

import {
  AMPERSAND,
  BANG,
  BAR,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  CLOSE_PAREN,
  COLON,
  COMMA,
  DOT,
  EQUALS,
  GREATER_THAN,
  isDigit,
  isQuote,
  LESS_THAN,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  QUESTION,
  REGEX_MARK,
  SEMICOLON,
  STAR,
} from '../scan/characters.js';
import { bytes, skipSpan, source } from '../scan/tape.js';
import { bracketEnd, hasLineEnd, isWord, isWordAt, nextToken, tokenEnd, wordEnd } from '../scan/tokens.js';
import type { Findings } from './findings.js';
import {
  exportsEnd,
  nameBetween,
  requireEnd,
  requireSpecifierStart,
  specifierAt,
  staticStringEnd,
  staticStringValue,
} from './names.js';

const MAX_NESTING = 64;
const NUMBER =
  /0x[\da-f][\da-f_]*n?|0o[0-7][0-7_]*n?|0b[01][01_]*n?|\d[\d_]*n|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?[\d_]+)?/iy;
/** An expression cannot end with one of these words, so a line break after one ends no statement. */
const CONTINUING_WORD = /^(?:async|await|class|delete|extends|function|in|instanceof|new|typeof|void|yield)$/;
const CONSTANTS = ['null', 'undefined', 'true', 'false', 'void 0', '!0', '!1'];

function isPrimitive(start: number, end: number): boolean {
  if (isDigit(bytes[start])) return wordEnd(bytes[wordEnd(start)] === DOT ? wordEnd(start) + 1 : start) === end;
  for (const word of CONSTANTS) if (word.length === end - start && isWord(start, word)) return true;
  return false;
}

/** Returns true for the punctuation that ends an expression. */
const isCloser = (byte: number): boolean =>
  byte === COMMA || byte === CLOSE_BRACE || byte === CLOSE_PAREN || byte === SEMICOLON || byte === CLOSE_BRACKET;

const skipToken = (start: number): number => (bytes[start] === OPEN_BRACKET ? bracketEnd(start) : tokenEnd(start));

/** Returns the position of the comma or closing bracket after the list item that `start` is in. */
function itemEnd(start: number): number {
  let at = start;
  while (at < source.length && !isCloser(bytes[at])) at = nextToken(skipToken(at));
  return at;
}

/** Returns true if a line break ends the statement between the token from `last` to `lastEnd` and the token at `at`. */
function insertsSemicolon(last: number, lastEnd: number, at: number): boolean {
  if (!isWordAt(at) && !isQuote(bytes[at]) && bytes[at] !== BANG) return false;
  if (!hasLineEnd(lastEnd, at) || isWord(at, 'in') || isWord(at, 'instanceof') || isWord(at, 'extends')) return false;
  if (bytes[at] === BANG && bytes[at + 1] === EQUALS) return false;
  return isWordAt(last) ? !CONTINUING_WORD.test(source.slice(last, lastEnd)) : lastEnd - last > 1;
}

/** Returns the property name for a numeric key: `{ 0x10: a }` has the key '16'. */
function numberKey(raw: string): string {
  const digits = raw.replaceAll('_', '');
  if (/n$/i.test(digits)) return String(BigInt(digits.slice(0, -1)));
  return String(/^0[0-7]+$/.test(digits) ? Number.parseInt(digits, 8) : Number(digits));
}

/** Returns true if the property descriptor at `brace` has a `get`, and does not say `enumerable: true`. */
export function isHiddenAccessor(brace: number): boolean {
  if (bytes[brace] !== OPEN_BRACE) return false;
  let isAccessor = false;
  for (let at = brace; at === brace || bytes[at] === COMMA; ) {
    const key = nextToken(at + 1);
    if (isWord(key, 'value')) return false;
    if (isWord(key, 'get')) isAccessor = true;
    else if (isWord(key, 'enumerable')) {
      const value = nextToken(nextToken(key + 10) + 1);
      if (isWord(value, 'true') || isWord(value, '!0')) return false;
    }
    at = itemEnd(key);
  }
  return isAccessor;
}

/** Adds the key of one property (`a`, `'a'`, `['a']` or `1`), and returns the position of the token after it. */
function readKey(start: number, holdsDescriptors: boolean, findings: Findings): number {
  const byte = bytes[start];
  let end = staticStringEnd(start);
  let name: string | undefined;
  if (end >= 0) name = staticStringValue(start, end);
  else if (byte === OPEN_BRACKET) {
    end = bracketEnd(start);
    const inner = nextToken(start + 1);
    const innerEnd = staticStringEnd(inner);
    if (innerEnd >= 0 && nextToken(innerEnd) === end - 1) name = staticStringValue(inner, innerEnd);
    else if (!/^Symbol\.\w+$/.test(source.slice(inner, end - 1))) findings.complete = false;
  } else if (isDigit(byte) || byte === DOT) {
    NUMBER.lastIndex = start;
    const raw = NUMBER.exec(source)?.[0];
    if (raw === undefined) {
      findings.complete = false;
      return start;
    }
    end = start + raw.length;
    name = numberKey(raw);
  } else if (isWordAt(start)) {
    end = wordEnd(start);
    name = nameBetween(start, end);
  } else return start;

  const after = nextToken(end);
  // `{ __proto__: base }` sets the prototype, and makes no key.
  if (name === '__proto__' && byte !== OPEN_BRACKET && bytes[after] === COLON && !holdsDescriptors) {
    if (!isWord(nextToken(after + 1), 'null')) findings.inherits = true;
    return after;
  }
  findings.addName(name, start);
  if (holdsDescriptors && isHiddenAccessor(nextToken(after + 1))) findings.guard(name);
  return after;
}

/** Skips `get`, `set`, `async` and `*` before a key, but not where the word is the key itself, as in `{ get: 1 }`. */
function skipModifiers(start: number): number {
  let at = start;
  if (isWord(at, 'get') || isWord(at, 'set') || isWord(at, 'async')) {
    const after = nextToken(wordEnd(at));
    if (!isCloser(bytes[after]) && bytes[after] !== COLON && bytes[after] !== OPEN_PAREN) at = after;
  }
  return bytes[at] === STAR ? nextToken(at + 1) : at;
}

/** Adds an object literal's keys. `holdsDescriptors` is true for the second argument of `Object.defineProperties`. */
export function readLiteral(brace: number, holdsDescriptors: boolean, findings: Findings, nesting: number): void {
  let at = brace;
  do {
    at = nextToken(at + 1);
    if (bytes[at] === DOT && bytes[at + 1] === DOT) at = readValue(nextToken(at + 3), findings, nesting + 1);
    else at = readKey(skipModifiers(at), holdsDescriptors, findings);
    at = itemEnd(nextToken(at));
  } while (bytes[at] === COMMA);
}

/** Reads each argument of a call as a value, from the comma or parenthesis at `start` on. */
export function readValueList(start: number, findings: Findings, nesting: number): void {
  let at = start;
  do {
    at = nextToken(at + 1);
    if (bytes[at] !== CLOSE_PAREN) at = itemEnd(nextToken(readValue(at, findings, nesting + 1)));
  } while (bytes[at] === COMMA);
}

/**
 * Reads a call such as `Object.assign(…)` or `Object.freeze(…)`. Returns false for a call whose result we do not know.
 */
function readObjectCall(start: number, end: number, findings: Findings, nesting: number): boolean {
  const dot = nextToken(start + 6);
  const method = nextToken(dot + 1);
  const paren = nextToken(wordEnd(method));
  if (bytes[dot] !== DOT || bytes[paren] !== OPEN_PAREN || skipSpan(paren) !== end) return false;
  const first = nextToken(paren + 1);
  switch (source.slice(method, wordEnd(method))) {
    case 'assign':
    case 'freeze':
    case 'seal':
    case 'preventExtensions':
      readValueList(paren, findings, nesting);
      return true;
    case 'defineProperties': {
      const descriptors = nextToken(itemEnd(nextToken(readValue(first, findings, nesting + 1))) + 1);
      if (!isWholeLiteral(descriptors)) return false;
      readLiteral(descriptors, true, findings, nesting + 1);
      return true;
    }
    case 'create':
      return isWord(first, 'null') && nextToken(first + 4) === end - 1;
    default:
      return false;
  }
}

/** Returns true if the expression at `start` is an object literal and nothing more, unlike `{…}.a`. */
export const isWholeLiteral = (start: number): boolean =>
  bytes[start] === OPEN_BRACE && isCloser(bytes[nextToken(skipSpan(start))]);

/** Returns true if the source between two positions is one function expression that is not called on the spot. */
function isFunction(start: number, end: number): boolean {
  let at = isWord(start, 'async') ? nextToken(start + 5) : start;
  if (!isWord(at, 'function')) return false;
  while (at < end && bytes[at] !== OPEN_BRACE) at = nextToken(tokenEnd(at));
  return at < end && skipSpan(at) === end;
}

/** Reads an expression without `=`, `?:`, `&&`, `||` or `??` in it. */
function readOperand(start: number, end: number, findings: Findings, nesting: number): void {
  const byte = bytes[start];
  if (start >= end) findings.complete = false;
  else if (byte === OPEN_BRACE && skipSpan(start) === end) readLiteral(start, false, findings, nesting);
  else if (byte === OPEN_PAREN && skipSpan(start) === end) {
    // (a, b) has the value of b.
    let last = nextToken(start + 1);
    for (let at = itemEnd(last); bytes[at] === COMMA; at = itemEnd(last)) last = nextToken(at + 1);
    readValue(last, findings, nesting + 1);
  } else {
    const quote = requireSpecifierStart(start);
    if (quote >= 0 && requireEnd(quote) === end) {
      findings.addReexport(specifierAt(quote), quote);
      return;
    }
    // These values hide no names from us. If the value is `exports`, that word has its own site and is checked there.
    const isKnown =
      exportsEnd(start) === end ||
      isFunction(start, end) ||
      staticStringEnd(start) === end ||
      (byte === REGEX_MARK && skipSpan(start) === end) ||
      (isWord(start, 'Object') && readObjectCall(start, end, findings, nesting)) ||
      isPrimitive(start, end);
    if (!isKnown) findings.complete = false;
  }
}

/** Reads every value that the expression at `start` may have, and returns the position after it. */
export function readValue(start: number, findings: Findings, nesting: number): number {
  // The most common value by far is one word, as in `module.exports = api;`.
  const firstEnd = tokenEnd(start);
  if (isCloser(bytes[firstEnd]) && isWordAt(start)) {
    findings.assignments++;
    if (!isWord(start, 'exports') && !isPrimitive(start, firstEnd)) findings.complete = false;
    return firstEnd;
  }
  return readCompoundValue(start, findings, nesting);
}

type OperandEnd = '?' | ':' | '||' | '??' | '&&' | '=>' | '=';

/** Returns the operator at `at`, if it is one that ends an operand. */
function operatorAt(at: number): OperandEnd | undefined {
  const second = bytes[at + 1];
  switch (bytes[at]) {
    case COLON:
      return ':';
    case BAR:
      return second === BAR ? '||' : undefined;
    case AMPERSAND:
      return second === AMPERSAND ? '&&' : undefined;
    case QUESTION:
      if (second === QUESTION) return '??';
      // `a?.b` is a member, but `a?.5:1` a condition.
      return second !== DOT || isDigit(bytes[at + 2]) ? '?' : undefined;
    case EQUALS:
      if (second === GREATER_THAN) return '=>';
      return isPlainEquals(at) ? '=' : undefined;
    default:
      return undefined;
  }
}

/**
 * Walks from left to right over an expression such as `test ? a : b || c`, and reads each operand that can be its
 * value: here `a`, `b` and `c`.
 */
class CompoundValue {
  /** The last token that was consumed starts at `last`, and `end` is the position after it. */
  last: number;
  end: number;
  /** This counts the `?` that still wait for their `:`. */
  conditionals = 0;
  /** The current operand starts here. */
  private operand: number;
  /**
   * This holds the start and end of each left operand of `||` or `??`. They are values, unless a `?` follows and makes
   * them its condition.
   */
  private alternatives: number[] = [];
  private isArrowBody = false;
  /** This is what `conditionals` was where the arrow function began. */
  private arrowLevel = 0;
  private readonly findings: Findings;
  private readonly nesting: number;

  constructor(start: number, findings: Findings, nesting: number) {
    this.last = this.end = this.operand = start;
    this.findings = findings;
    this.nesting = nesting;
  }

  /**
   * Returns true if `at` is the second `=` in `exports = module.exports = …`. The rest of such a chain is read from the
   * site of that `module`.
   */
  isChainedAssignment(at: number): boolean {
    const isPlain =
      !this.isArrowBody && this.nesting === 0 && this.conditionals === 0 && this.alternatives.length === 0;
    return isPlain && isPlainEquals(at) && exportsEnd(this.operand) === this.end && this.end - this.operand > 7;
  }

  consumeToken(at: number): void {
    const operator = operatorAt(at);
    if (operator === undefined) {
      this.last = at;
      this.end = skipToken(at);
      return;
    }
    this.endOperand(operator);
    this.end = at + operator.length;
    this.last = this.end - 1;
    this.operand = nextToken(this.end);
  }

  /** Says what becomes of the current operand, now that this operator follows it. */
  private endOperand(operator: OperandEnd): void {
    switch (operator) {
      case '?':
        // All that came before is the condition.
        this.conditionals++;
        this.alternatives = [];
        break;
      case ':':
        this.readOperands();
        this.conditionals--;
        if (this.conditionals < this.arrowLevel) this.isArrowBody = false;
        break;
      case '||':
      case '??':
        if (!this.isArrowBody) this.alternatives.push(this.operand, this.end);
        break;
      case '&&':
        // The left side is the value only where it is falsy, and so has no names.
        break;
      case '=>':
        if (!this.isArrowBody) this.arrowLevel = this.conditionals;
        this.isArrowBody = true;
        break;
      default:
        // In `module.exports = api = { … }`, later code can add names through the variable.
        if (!this.isArrowBody && exportsEnd(this.operand) !== this.end) this.findings.complete = false;
    }
  }

  /** Reads the operands of the branch that ends here. */
  readOperands(): void {
    if (this.isArrowBody) return;
    const { alternatives, findings, nesting } = this;
    for (let i = 0; i < alternatives.length; i += 2)
      readOperand(alternatives[i], alternatives[i + 1], findings, nesting);
    readOperand(this.operand, this.end, findings, nesting);
    findings.assignments += alternatives.length / 2 + 1;
    this.alternatives = [];
  }
}

function readCompoundValue(start: number, findings: Findings, nesting: number): number {
  if (nesting > MAX_NESTING) {
    findings.complete = false;
    return start;
  }
  const value = new CompoundValue(start, findings, nesting);
  for (let at = start; at < source.length; at = nextToken(value.end)) {
    if (isCloser(bytes[at]) || (bytes[at] === COLON && value.conditionals === 0)) break;
    if (at > start && insertsSemicolon(value.last, value.end, at)) break;
    if (value.isChainedAssignment(at)) return value.end;
    value.consumeToken(at);
  }
  value.readOperands();
  return value.end;
}

/** Returns true for an `=` that is not part of a comparison or an arrow. */
function isPlainEquals(at: number): boolean {
  if (bytes[at] !== EQUALS || bytes[at + 1] === EQUALS || bytes[at + 1] === GREATER_THAN) return false;
  const before = bytes[at - 1];
  return before !== EQUALS && before !== BANG && before !== LESS_THAN && before !== GREATER_THAN;
}
