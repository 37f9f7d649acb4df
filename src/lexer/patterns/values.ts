// Reads the names off an expression that becomes the exports object, or is merged into it.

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
import { bytes, skipSpan, text } from '../scan/tape.js';
import { bracketEnd, hasLineEnd, isWord, isWordAt, next, tokenEnd, wordEnd } from '../scan/tokens.js';
import type { Findings } from './findings.js';
import { constantEnd, constantValue, exportsEnd, nameBetween, requiredAt, requireEnd, specifierAt } from './names.js';

const MAX_NESTING = 64;
const NUMBER =
  /0x[\da-f][\da-f_]*n?|0o[0-7][0-7_]*n?|0b[01][01_]*n?|\d[\d_]*n|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?[\d_]+)?/iy;
const CONTINUING_WORD = /^(?:async|await|class|delete|extends|function|in|instanceof|new|typeof|void|yield)$/;
const CONSTANTS = ['null', 'undefined', 'true', 'false', 'void 0', '!0', '!1'];

function isPrimitive(start: number, end: number): boolean {
  if (isDigit(bytes[start])) return wordEnd(bytes[wordEnd(start)] === DOT ? wordEnd(start) + 1 : start) === end;
  for (const word of CONSTANTS) if (word.length === end - start && isWord(start, word)) return true;
  return false;
}

const isCloser = (byte: number): boolean =>
  byte === COMMA || byte === CLOSE_BRACE || byte === CLOSE_PAREN || byte === SEMICOLON || byte === CLOSE_BRACKET;

const skipToken = (start: number): number => (bytes[start] === OPEN_BRACKET ? bracketEnd(start) : tokenEnd(start));

/** The position of the comma or closing bracket after a list item. */
function itemEnd(start: number): number {
  let at = start;
  while (at < text.length && !isCloser(bytes[at])) at = next(skipToken(at));
  return at;
}

/** Whether a line break between two tokens ends the statement. */
function insertsSemicolon(last: number, lastEnd: number, at: number): boolean {
  if (!isWordAt(at) && !isQuote(bytes[at]) && bytes[at] !== BANG) return false;
  if (!hasLineEnd(lastEnd, at) || isWord(at, 'in') || isWord(at, 'instanceof') || isWord(at, 'extends')) return false;
  if (bytes[at] === BANG && bytes[at + 1] === EQUALS) return false;
  return isWordAt(last) ? !CONTINUING_WORD.test(text.slice(last, lastEnd)) : lastEnd - last > 1;
}

function numberKey(raw: string): string {
  const digits = raw.replaceAll('_', '');
  if (/n$/i.test(digits)) return String(BigInt(digits.slice(0, -1)));
  return String(/^0[0-7]+$/.test(digits) ? Number.parseInt(digits, 8) : Number(digits));
}

/** Whether a property descriptor describes an accessor that is not plainly enumerable. */
export function isHiddenAccessor(brace: number): boolean {
  if (bytes[brace] !== OPEN_BRACE) return false;
  let isAccessor = false;
  for (let at = brace; at === brace || bytes[at] === COMMA; ) {
    const key = next(at + 1);
    if (isWord(key, 'value')) return false;
    if (isWord(key, 'get')) isAccessor = true;
    else if (isWord(key, 'enumerable')) {
      const value = next(next(key + 10) + 1);
      if (isWord(value, 'true') || isWord(value, '!0')) return false;
    }
    at = itemEnd(key);
  }
  return isAccessor;
}

/** Reads one member's key and returns the position after it. */
function readKey(start: number, isTable: boolean, findings: Findings): number {
  const byte = bytes[start];
  let end = constantEnd(start);
  let name: string | undefined;
  if (end >= 0) name = constantValue(start, end);
  else if (byte === OPEN_BRACKET) {
    end = bracketEnd(start);
    const inner = next(start + 1);
    const innerEnd = constantEnd(inner);
    if (innerEnd >= 0 && next(innerEnd) === end - 1) name = constantValue(inner, innerEnd);
    else if (!/^Symbol\.\w+$/.test(text.slice(inner, end - 1))) findings.complete = false;
  } else if (isDigit(byte) || byte === DOT) {
    NUMBER.lastIndex = start;
    const raw = NUMBER.exec(text)?.[0];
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

  const after = next(end);
  if (name === '__proto__' && byte !== OPEN_BRACKET && bytes[after] === COLON && !isTable) {
    if (!isWord(next(after + 1), 'null')) findings.inherits = true;
    return after;
  }
  findings.addName(name, start);
  if (isTable && isHiddenAccessor(next(after + 1))) findings.guard(name);
  return after;
}

/** The position after `get`, `set`, `async` and `*` where they modify a key. */
function skipModifiers(start: number): number {
  let at = start;
  if (isWord(at, 'get') || isWord(at, 'set') || isWord(at, 'async')) {
    const after = next(wordEnd(at));
    if (!isCloser(bytes[after]) && bytes[after] !== COLON && bytes[after] !== OPEN_PAREN) at = after;
  }
  return bytes[at] === STAR ? next(at + 1) : at;
}

/** Reads an object literal's keys. In a table, as `defineProperties` takes, the values are descriptors. */
export function readLiteral(brace: number, isTable: boolean, findings: Findings, nesting: number): void {
  let at = brace;
  do {
    at = next(at + 1);
    if (bytes[at] === DOT && bytes[at + 1] === DOT) at = readValue(next(at + 3), findings, nesting + 1);
    else at = readKey(skipModifiers(at), isTable, findings);
    at = itemEnd(next(at));
  } while (bytes[at] === COMMA);
}

/** Reads the values of a list from the comma or parenthesis at `start`. */
export function readValueList(start: number, findings: Findings, nesting: number): void {
  let at = start;
  do {
    at = next(at + 1);
    if (bytes[at] !== CLOSE_PAREN) at = itemEnd(next(readValue(at, findings, nesting + 1)));
  } while (bytes[at] === COMMA);
}

/** Reads `Object.assign(…)` and its kin, and returns false for anything else. */
function readObjectCall(start: number, end: number, findings: Findings, nesting: number): boolean {
  const dot = next(start + 6);
  const method = next(dot + 1);
  const paren = next(wordEnd(method));
  if (bytes[dot] !== DOT || bytes[paren] !== OPEN_PAREN || skipSpan(paren) !== end) return false;
  const first = next(paren + 1);
  switch (text.slice(method, wordEnd(method))) {
    case 'assign':
    case 'freeze':
    case 'seal':
    case 'preventExtensions':
      readValueList(paren, findings, nesting);
      return true;
    case 'defineProperties': {
      const table = next(itemEnd(next(readValue(first, findings, nesting + 1))) + 1);
      if (!isWholeLiteral(table)) return false;
      readLiteral(table, true, findings, nesting + 1);
      return true;
    }
    case 'create':
      return isWord(first, 'null') && next(first + 4) === end - 1;
    default:
      return false;
  }
}

export const isWholeLiteral = (start: number): boolean =>
  bytes[start] === OPEN_BRACE && isCloser(bytes[next(skipSpan(start))]);

/** Whether the text between two positions is one function expression, not called on the spot. */
function isFunction(start: number, end: number): boolean {
  let at = isWord(start, 'async') ? next(start + 5) : start;
  if (!isWord(at, 'function')) return false;
  while (at < end && bytes[at] !== OPEN_BRACE) at = next(tokenEnd(at));
  return at < end && skipSpan(at) === end;
}

/** Reads an expression without `=`, `?:`, `&&`, `||` or `??` in it. */
function readOperand(start: number, end: number, findings: Findings, nesting: number): void {
  const byte = bytes[start];
  if (start >= end) findings.complete = false;
  else if (byte === OPEN_BRACE && skipSpan(start) === end) readLiteral(start, false, findings, nesting);
  else if (byte === OPEN_PAREN && skipSpan(start) === end) {
    // (a, b) has the value of b.
    let last = next(start + 1);
    for (let at = itemEnd(last); bytes[at] === COMMA; at = itemEnd(last)) last = next(at + 1);
    readValue(last, findings, nesting + 1);
  } else {
    const quote = requiredAt(start);
    if (quote >= 0 && requireEnd(quote) === end) {
      findings.addReexport(specifierAt(quote), quote);
      return;
    }
    // A use of the exports object is judged at its own site.
    const isKnown =
      exportsEnd(start) === end ||
      isFunction(start, end) ||
      constantEnd(start) === end ||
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

/** An expression that is passed from left to right. Each operand that can be its value is read. */
class CompoundValue {
  /** The start of the last token, and the position after it. */
  last: number;
  end: number;
  /** How many `?` still wait for their `:`. */
  conditionals = 0;
  private operand: number;
  /** Start and end of the operands of `||` and `??`, which count unless a `?` makes them a condition. */
  private choices: number[] = [];
  private isArrowBody = false;
  /** `conditionals` where the arrow function began. */
  private arrowLevel = 0;
  private readonly findings: Findings;
  private readonly nesting: number;

  constructor(start: number, findings: Findings, nesting: number) {
    this.last = this.end = this.operand = start;
    this.findings = findings;
    this.nesting = nesting;
  }

  /** Whether `at` is the `=` of a further `module.exports =`. The rest of such a chain is read from that link's site. */
  isChainLink(at: number): boolean {
    const isPlain = !this.isArrowBody && this.nesting === 0 && this.conditionals === 0 && this.choices.length === 0;
    return isPlain && isPlainEquals(at) && exportsEnd(this.operand) === this.end && this.end - this.operand > 7;
  }

  passToken(at: number): void {
    const length = this.takeOperator(at);
    this.end = length === 0 ? skipToken(at) : at + length;
    this.last = length === 0 ? at : this.end - 1;
    if (length > 0) this.operand = next(this.end);
  }

  /** Returns the length of an operator that ends an operand, or 0 for any other token. */
  private takeOperator(at: number): number {
    const byte = bytes[at];
    const second = bytes[at + 1];
    if (byte === COLON) {
      this.readOperands();
      if (--this.conditionals < this.arrowLevel) this.isArrowBody = false;
      return 1;
    }
    if (second === byte && (byte === BAR || byte === QUESTION || byte === AMPERSAND)) {
      // The left side of && is the value only where it is falsy, and so has no names.
      if (byte !== AMPERSAND && !this.isArrowBody) this.choices.push(this.operand, this.end);
      return 2;
    }
    if (byte === QUESTION && (second !== DOT || isDigit(bytes[at + 2]))) {
      this.conditionals++;
      this.choices = [];
      return 1;
    }
    if (byte === EQUALS && second === GREATER_THAN) {
      if (!this.isArrowBody) this.arrowLevel = this.conditionals;
      this.isArrowBody = true;
      return 2;
    }
    if (!isPlainEquals(at)) return 0;
    // module.exports = api = { … }: the variable is a second way to the object.
    if (!this.isArrowBody && exportsEnd(this.operand) !== this.end) this.findings.complete = false;
    return 1;
  }

  /** Reads the operands of the branch that ends here. */
  readOperands(): void {
    if (this.isArrowBody) return;
    const { choices, findings, nesting } = this;
    for (let i = 0; i < choices.length; i += 2) readOperand(choices[i], choices[i + 1], findings, nesting);
    readOperand(this.operand, this.end, findings, nesting);
    findings.assignments += choices.length / 2 + 1;
    this.choices = [];
  }
}

function readCompoundValue(start: number, findings: Findings, nesting: number): number {
  if (nesting > MAX_NESTING) {
    findings.complete = false;
    return start;
  }
  const value = new CompoundValue(start, findings, nesting);
  for (let at = start; at < text.length; at = next(value.end)) {
    if (isCloser(bytes[at]) || (bytes[at] === COLON && value.conditionals === 0)) break;
    if (at > start && insertsSemicolon(value.last, value.end, at)) break;
    if (value.isChainLink(at)) return value.end;
    value.passToken(at);
  }
  value.readOperands();
  return value.end;
}

/** An `=` that is no part of a comparison or an arrow. */
function isPlainEquals(at: number): boolean {
  if (bytes[at] !== EQUALS || bytes[at + 1] === EQUALS || bytes[at + 1] === GREATER_THAN) return false;
  const before = bytes[at - 1];
  return before !== EQUALS && before !== BANG && before !== LESS_THAN && before !== GREATER_THAN;
}
