// The extended patterns. Each use of `exports` or `module` adds names, is harmless, or makes the result incomplete.

import {
  AMPERSAND,
  BACKTICK,
  BANG,
  BAR,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  CLOSE_PAREN,
  COLON,
  COMMA,
  DOLLAR,
  DOT,
  EQUALS,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  OPEN_PAREN,
  PLUS,
  QUESTION,
  SEMICOLON,
} from '../scan/characters.js';
import {
  bytes,
  endOf,
  parentOf,
  ROOT,
  SITE_EVAL,
  SITE_EXPORT_STAR,
  SITE_EXPORTS,
  SITE_MODULE,
  SITE_THIS,
  STRIDE,
  searchNear,
  sites,
  siteTop,
  startOf,
  text,
} from '../scan/tape.js';
import {
  bracketEnd,
  byteAt,
  isIdentifierAt,
  isMemberName,
  isWord,
  isWordAt,
  keywordBefore,
  next,
  previous,
  wordBefore,
  wordEnd,
  wordStart,
} from '../scan/tokens.js';
import type { Findings } from './findings.js';
import { refuseModuleSyntax } from './module-syntax.js';
import {
  constantEnd,
  constantValue,
  exportsEnd,
  moduleExportsEnd,
  nameBetween,
  requiredAt,
  requireEnd,
  specifierAt,
} from './names.js';
import { ownThisEnd, parameterScopeEnd } from './scopes.js';
import { StarLoops } from './star-loop.js';
import { isHiddenAccessor, isWholeLiteral, readLiteral, readValue, readValueList } from './values.js';

const ASSIGNING_OPERATOR = /(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)=|\+\+|--/y;
const REWIRING_MEMBER = /^__(?:proto|define[GS]etter)__$/;
const MAX_CHAIN = 16;

// The state of one reading.
let findings: Findings;
let loops: StarLoops | undefined;
/** Sites before this position have been read as part of a longer pattern. */
let resume = 0;
/** The ends of the functions whose parameters hide `exports` and `module`. */
let exportsHiddenUntil = 0;
let moduleHiddenUntil = 0;
/** The position of the `exports` that is the target of the current `__exportStar(…)`. */
let starTarget = -1;
let callsMethod = false;
/** Start and end of each member name that may be a destructuring target, as in `[exports.a] = list`. */
let mentions: number[] | undefined;

function isAssignment(at: number): boolean {
  const byte = bytes[at];
  if (byte === EQUALS) return bytes[at + 1] !== EQUALS;
  if (byte === SEMICOLON || byte === OPEN_PAREN || byte === CLOSE_PAREN || byte === DOT || byte === COMMA) return false;
  ASSIGNING_OPERATOR.lastIndex = at;
  return ASSIGNING_OPERATOR.test(text);
}

/** Whether a member that lies between `start` and the token `at` may be written without an operator after it. */
function mayBeTarget(start: number, at: number): boolean {
  const byte = bytes[at];
  if (byte === COMMA || byte === CLOSE_BRACKET || byte === CLOSE_BRACE) return true;
  if (byte === CLOSE_PAREN) return isAssignment(next(at + 1));
  if (isWord(at, 'of') || isWord(at, 'in')) return true;
  const before = previous(start);
  return (byteAt(before) === PLUS || byteAt(before) === MINUS) && byteAt(before - 1) === bytes[before];
}

/** The start of the `exports` or `module.exports` that the `=` at this position assigns to, or -1. */
function exportsAssignedAt(equals: number): number {
  let at = wordBefore(previous(equals), 'exports');
  if (at >= 0 && isMemberName(at)) at = wordBefore(previous(previous(at)), 'module');
  return at >= 0 && !isMemberName(at) ? at : -1;
}

/** `0 && (module.exports = …)` only groups, unlike the arguments of a call, or `(module.exports = …).x`. */
function onlyGroups(paren: number): boolean {
  const callee = previous(startOf(paren));
  const after = bytes[next(endOf(paren))];
  if (after === DOT || after === OPEN_BRACKET || after === OPEN_PAREN) return false;
  return !isWordAt(callee) && byteAt(callee) !== CLOSE_PAREN && byteAt(callee) !== CLOSE_BRACKET;
}

/** Whether a statement starts after the token that ends on `last`. */
function precedesStatement(last: number): boolean {
  if (last < 0) return true;
  if (isWordAt(last)) return !/^(?:return|throw|yield|await|of|extends)$/.test(keywordBefore(last));
  return bytes[last] === OPEN_BRACE ? byteAt(last - 1) !== DOLLAR : ';})\'"`]'.includes(text[last]);
}

/** Whether nothing takes the value of the expression at `start`, but `exports` and `module.exports`. */
function isValueUnused(start: number, within: number, links = 0): boolean {
  if (start < 0 || links === MAX_CHAIN) return false;
  const before = previous(start);
  const byte = byteAt(before);
  if (byte === EQUALS) return isValueUnused(exportsAssignedAt(before), within, links + 1);
  if (byte === AMPERSAND) return isValueUnused(wordBefore(previous(before - 1), '0'), within, links + 1);
  const isInParens = byte === OPEN_PAREN || (byte === COMMA && byteAt(startOf(within)) === OPEN_PAREN);
  if (isInParens) return onlyGroups(within) && isValueUnused(startOf(within), parentOf(within), links + 1);
  return precedesStatement(before);
}

/** `.name` or `['name']`, where `at` is the token after it. */
function readMember(name: string | undefined, position: number, start: number, at: number): void {
  if (name !== undefined && name.length > 8 && name[0] === '_' && REWIRING_MEMBER.test(name)) findings.complete = false;
  else if (isAssignment(at)) findings.addName(name, position);
  else if (bytes[at] === OPEN_PAREN || bytes[at] === BACKTICK || bytes[at] === QUESTION) callsMethod = true;
  else if (name !== undefined && mayBeTarget(start, at) && !findings.names.has(name)) {
    mentions ??= [];
    mentions.push(position, position + name.length);
  }
}

function readStarLoop(within: number): boolean {
  loops ??= new StarLoops();
  const end = loops.read(within, findings);
  if (end >= 0) resume = end;
  findings.isHandledElsewhere ||= end >= 0;
  return end >= 0;
}

function readComputedMember(start: number, bracket: number, within: number): boolean {
  const key = next(bracket + 1);
  const keyEnd = constantEnd(key);
  if (keyEnd >= 0 && bytes[next(keyEnd)] === CLOSE_BRACKET) {
    readMember(constantValue(key, keyEnd), key + 1, start, next(next(keyEnd) + 1));
    return true;
  }
  if (readStarLoop(within)) return true;
  if (!findings.complete) return false;
  const after = next(bracketEnd(bracket));
  callsMethod = true;
  return !isAssignment(after) && !mayBeTarget(start, after);
}

/** `Object.defineProperty(exports, …)` and its kin, where `comma` is the token after the exports object. */
function readObjectCall(comma: number, call: number): boolean {
  const last = previous(startOf(call));
  if (!isWordAt(last)) return false;
  const method = wordStart(last);
  const dot = previous(method);
  if (byteAt(dot) !== DOT) return false;
  const owner = Math.max(wordBefore(previous(dot), 'Object'), wordBefore(previous(dot), 'Reflect'));
  if (owner < 0) return false;
  const second = next(comma + 1);
  if (isWord(method, 'defineProperty')) {
    const keyEnd = constantEnd(second);
    if (keyEnd < 0) return text.startsWith('Symbol.', second) || readStarLoop(call);
    if (bytes[next(keyEnd)] !== COMMA) return false;
    const name = constantValue(second, keyEnd);
    findings.addName(name, second);
    if (isHiddenAccessor(next(next(keyEnd) + 1))) findings.guard(name);
  } else if (isWord(method, 'defineProperties') && isWholeLiteral(second)) readLiteral(second, true, findings, 0);
  else if (isWord(method, 'assign')) readValueList(comma, findings, 0);
  else if (!isWord(method, 'freeze') && !isWord(method, 'seal')) {
    return /^(?:keys|values|entries|hasOwn|getOwnPropertyNames)$/.test(text.slice(method, last + 1));
  }
  // These calls return the exports object.
  const after = bytes[next(endOf(call))];
  return after !== DOT && after !== OPEN_BRACKET && isValueUnused(owner, parentOf(call));
}

/** Whether the word between `start` and the token `at` is only tested, or is the key of a property. */
function isOnlyLookedAt(start: number, at: number): boolean {
  const byte = bytes[at];
  const before = previous(start);
  const beforeByte = byteAt(before);
  if (byte === COLON) return beforeByte === OPEN_BRACE || beforeByte === COMMA;
  if ((byte === EQUALS || byte === BANG) && bytes[at + 1] === EQUALS) return true;
  if (byte === AMPERSAND || (byte === QUESTION && bytes[at + 1] !== QUESTION && bytes[at + 1] !== DOT)) return true;
  if (beforeByte === BANG) return true;
  if (beforeByte === EQUALS) return byteAt(before - 1) === EQUALS || byteAt(before - 1) === BANG;
  if (beforeByte === OPEN_PAREN) return byte === CLOSE_PAREN && keywordBefore(previous(before)) === 'if';
  return /^(?:typeof|in)$/.test(keywordBefore(before));
}

/** Reads one use of the exports object, and returns whether it is understood. */
function readUse(start: number, end: number, within: number, isModule: boolean): boolean {
  const at = next(end);
  const byte = bytes[at];
  if (byte === DOT) {
    const name = next(at + 1);
    const nameEnd = wordEnd(name);
    const after = next(nameEnd);
    if (!isIdentifierAt(name)) return false;
    // Once the result is incomplete, only an assignment can matter.
    if (findings.complete || isAssignment(after)) readMember(nameBetween(name, nameEnd), name, start, after);
    return true;
  }
  if (byte === OPEN_BRACKET) return readComputedMember(start, at, within);
  if (byte === EQUALS && bytes[at + 1] !== EQUALS) {
    const value = next(at + 1);
    findings.mayBeNullish ||= isModule && (isWord(value, 'null') || isWord(value, 'undefined'));
    if (isModule) readValue(value, findings, 0);
    // `exports = x` is understood where x is, or becomes, module.exports.
    else if (exportsEnd(value) < 0 && wordBefore(previous(previous(start)), 'module.exports') < 0) return false;
    return findings.complete && isValueUnused(start, within);
  }
  if (start === starTarget) return true;
  const isFirstArgument = (byte === COMMA || byte === CLOSE_PAREN) && previous(start) === startOf(within);
  if (isFirstArgument && within !== ROOT && readObjectCall(at, within)) return true;
  if (!findings.complete) return false;
  return (
    isOnlyLookedAt(start, at) || (byteAt(previous(start)) === EQUALS && byte !== BAR && isValueUnused(start, within))
  );
}

/** `module` without `.exports`: `module.id` is harmless, `module['exports']` is read, `fill(module)` escapes. */
function readModule(start: number, within: number): boolean {
  const at = next(start + 6);
  if (bytes[at] === DOT) return true;
  if (bytes[at] !== OPEN_BRACKET) return isOnlyLookedAt(start, at);
  const key = next(at + 1);
  const keyEnd = constantEnd(key);
  if (keyEnd < 0 || bytes[next(keyEnd)] !== CLOSE_BRACKET) return false;
  return constantValue(key, keyEnd) !== 'exports' || readUse(start, next(keyEnd) + 1, within, true);
}

const foundCount = (): number => findings.names.keys.length + (findings.reexports?.keys.length ?? 0);

function readReference(start: number, within: number, isModule: boolean): void {
  if (isMemberName(start)) return;
  const end = isModule ? moduleExportsEnd(start) : start + 'exports'.length;
  resume = end;
  const isHidden = start < (isModule ? moduleHiddenUntil : exportsHiddenUntil);
  const { complete } = findings;
  const count = isHidden ? foundCount() : 0;
  const isUnderstood = end < 0 ? readModule(start, within) : readUse(start, end, within, isModule);
  if (isHidden) {
    // A parameter is the real object only if that is passed somewhere, which its own site shows. Names on it
    // are kept, as Node keeps them, but only the analyser can tell whose they are.
    findings.complete = complete && count === foundCount();
  } else if (!isUnderstood) {
    const scopeEnd = parameterScopeEnd(start, start + (isModule ? 6 : 7), within);
    if (scopeEnd < 0) findings.complete = false;
    else if (isModule) moduleHiddenUntil = scopeEnd;
    else exportsHiddenUntil = scopeEnd;
  }
}

/** `__export(require('x'))` and `__exportStar(require('x'), exports)` */
function readExportStar(start: number): void {
  const quote = requiredAt(next(wordEnd(start) + 1));
  if (quote < 0) return;
  const after = next(requireEnd(quote));
  if (bytes[after] === COMMA) {
    const target = next(after + 1);
    if (exportsEnd(target) < 0) return;
    starTarget = target;
  } else if (bytes[after] !== CLOSE_PAREN) return;
  findings.addReexport(specifierAt(quote), quote);
  if (start < exportsHiddenUntil) findings.complete = false;
}

/** Whether `this` or `arguments` may put a name on the exports object. */
function thisMayAddNames(): boolean {
  let ownUntil = 0;
  for (let site = 0; site < siteTop; site += STRIDE) {
    const start = sites[site] >> 3;
    if ((sites[site] & 7) !== SITE_THIS || (start < ownUntil && !callsMethod)) continue;
    searchNear(sites[site + 2]);
    // Reading is harmless, as in `this && this.__importStar`.
    const at = next(wordEnd(start));
    if (bytes[at] === AMPERSAND) continue;
    const after = bytes[at] === DOT ? next(wordEnd(next(at + 1))) : at;
    if (after !== at && bytes[after] === CLOSE_PAREN && !mayBeTarget(start, after)) continue;
    // In `exports.setUp()`, the function's `this` is the exports object.
    if (callsMethod && isWord(start, 'this')) return true;
    if (start < ownUntil) continue;
    ownUntil = ownThisEnd(sites[site + 1]);
    if (ownUntil < 0) return true;
  }
  return false;
}

function mentionsUnknownName(): boolean {
  for (let i = 0; mentions !== undefined && i < mentions.length; i += 2) {
    if (!findings.names.has(text.slice(mentions[i], mentions[i + 1]))) return true;
  }
  return false;
}

export function readExtendedPatterns(into: Findings): void {
  findings = into;
  loops = mentions = undefined;
  resume = exportsHiddenUntil = moduleHiddenUntil = 0;
  starTarget = -1;
  callsMethod = false;
  for (let site = 0; site < siteTop; site += STRIDE) {
    const kind = sites[site] & 7;
    const start = sites[site] >> 3;
    if (kind === SITE_THIS || start < resume) continue;
    const within = sites[site + 1];
    searchNear(sites[site + 2]);
    if (kind === SITE_EXPORTS || kind === SITE_MODULE) readReference(start, within, kind === SITE_MODULE);
    else if (kind === SITE_EXPORT_STAR) readExportStar(start);
    else if (kind !== SITE_EVAL) refuseModuleSyntax(kind, start, within);
    else if (bytes[next(start + 4)] === OPEN_PAREN) into.complete = false;
  }
  into.isHandledElsewhere ||= callsMethod;
  if (into.complete && (mentionsUnknownName() || thisMayAddNames())) into.complete = false;
}
