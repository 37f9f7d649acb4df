// These patterns go beyond Node's, and also tell whether they have found every name. Each use of `exports` or `module`
// either adds names (`exports.a = 1`), is harmless (`typeof exports`), or makes the result incomplete
// (`fill(exports)`).
//
// `parentSpan` is the span around a word, and `at` is the position of the token that follows what has been read.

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
  sitesLength,
  source,
  startOf,
} from '../scan/tape.js';
import {
  bracketEnd,
  byteAt,
  isIdentifierAt,
  isMemberName,
  isWord,
  isWordAt,
  keywordEndingAt,
  matchWordEndingAt,
  nextToken,
  previousToken,
  wordEnd,
  wordStart,
} from '../scan/tokens.js';
import type { Findings } from './findings.js';
import { throwOnModuleSyntax } from './module-syntax.js';
import {
  exportsEnd,
  moduleExportsEnd,
  nameBetween,
  requireEnd,
  requireSpecifierStart,
  specifierAt,
  staticStringEnd,
  staticStringValue,
} from './names.js';
import { ownThisEnd, parameterScopeEnd } from './scopes.js';
import { ExportStarLoops } from './star-loop.js';
import { isHiddenAccessor, isWholeLiteral, readLiteral, readValue, readValueList } from './values.js';

const ASSIGNING_OPERATOR = /(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)=|\+\+|--/y;
const MEMBER_THAT_ADDS_NAMES = /^__(?:proto|define[GS]etter)__$/;
const MAX_CHAIN_DEPTH = 16;

// `readExtendedPatterns` resets this state for each source.
let findings: Findings;
let loops: ExportStarLoops | undefined;
/** Sites before this position have been read as part of a longer pattern. */
let resumeAt = 0;
/** Up to these positions we are in a function with a parameter named `exports`, or named `module`. */
let exportsShadowedUntil = 0;
let moduleShadowedUntil = 0;
/** This is the position of the `exports` in the last `__exportStar(require('x'), exports)`. */
let exportStarTarget = -1;
/** This is set once a method may be called, as in `exports.setUp()`. Its `this` is then the exports object. */
let callsMethod = false;
/** This holds the start and end of each member name that may be a destructuring target, as in `[exports.a] = list`. */
let possibleTargets: number[] | undefined;

function isAssignment(at: number): boolean {
  const byte = bytes[at];
  if (byte === EQUALS) return bytes[at + 1] !== EQUALS;
  if (byte === SEMICOLON || byte === OPEN_PAREN || byte === CLOSE_PAREN || byte === DOT || byte === COMMA) return false;
  ASSIGNING_OPERATOR.lastIndex = at;
  return ASSIGNING_OPERATOR.test(source);
}

/**
 * Returns true if the member expression from `start` up to the token `at` may be assigned to although no operator
 * follows it: `[exports.a] = list`, `(exports.a) = 1`, `for (exports.a of list)`, `++exports.a`.
 */
function mayBeAssignmentTarget(start: number, at: number): boolean {
  const byte = bytes[at];
  if (byte === COMMA || byte === CLOSE_BRACKET || byte === CLOSE_BRACE) return true;
  if (byte === CLOSE_PAREN) return isAssignment(nextToken(at + 1));
  if (isWord(at, 'of') || isWord(at, 'in')) return true;
  const before = previousToken(start);
  return (byteAt(before) === PLUS || byteAt(before) === MINUS) && byteAt(before - 1) === bytes[before];
}

/** If the `=` at this position assigns to `exports` or `module.exports`, this returns the start of that, or else -1. */
function exportsAssignedAt(equals: number): number {
  let at = matchWordEndingAt(previousToken(equals), 'exports');
  if (at >= 0 && isMemberName(at)) at = matchWordEndingAt(previousToken(previousToken(at)), 'module');
  return at >= 0 && !isMemberName(at) ? at : -1;
}

/**
 * Returns true if the parentheses only group, as in `0 && (module.exports = …)`. Returns false for the arguments of a
 * call, and for `(module.exports = …).x`.
 */
function onlyGroups(paren: number): boolean {
  const callee = previousToken(startOf(paren));
  const after = bytes[nextToken(endOf(paren))];
  if (after === DOT || after === OPEN_BRACKET || after === OPEN_PAREN) return false;
  return !isWordAt(callee) && byteAt(callee) !== CLOSE_PAREN && byteAt(callee) !== CLOSE_BRACKET;
}

/** Returns true if a statement starts after the token that ends at `last`. */
function precedesStatement(last: number): boolean {
  if (last < 0) return true;
  if (isWordAt(last)) return !/^(?:return|throw|yield|await|of|extends)$/.test(keywordEndingAt(last));
  return bytes[last] === OPEN_BRACE ? byteAt(last - 1) !== DOLLAR : ';})\'"`]'.includes(source[last]);
}

/**
 * Returns true if the value of the expression at `start` is discarded, or goes only to `exports` or `module.exports`.
 * In `const api = module.exports = {}` it is used, and names may then be added through `api`.
 */
function isValueUnused(start: number, parentSpan: number, depth = 0): boolean {
  if (start < 0 || depth === MAX_CHAIN_DEPTH) return false;
  const before = previousToken(start);
  const byte = byteAt(before);
  if (byte === EQUALS) return isValueUnused(exportsAssignedAt(before), parentSpan, depth + 1);
  if (byte === AMPERSAND)
    return isValueUnused(matchWordEndingAt(previousToken(before - 1), '0'), parentSpan, depth + 1);
  const isInParens = byte === OPEN_PAREN || (byte === COMMA && byteAt(startOf(parentSpan)) === OPEN_PAREN);
  if (isInParens) return onlyGroups(parentSpan) && isValueUnused(startOf(parentSpan), parentOf(parentSpan), depth + 1);
  return precedesStatement(before);
}

/** Reads `exports.name` or `exports['name']`. The name is at `position`, and the whole expression begins at `start`. */
function readMember(name: string | undefined, position: number, start: number, at: number): void {
  if (name !== undefined && name.length > 8 && name[0] === '_' && MEMBER_THAT_ADDS_NAMES.test(name))
    findings.complete = false;
  else if (isAssignment(at)) findings.addName(name, position);
  else if (bytes[at] === OPEN_PAREN || bytes[at] === BACKTICK || bytes[at] === QUESTION) callsMethod = true;
  else if (name !== undefined && mayBeAssignmentTarget(start, at) && !findings.names.has(name)) {
    possibleTargets ??= [];
    possibleTargets.push(position, position + name.length);
  }
}

/** Returns true if we are in the loop that Babel or Rollup writes for `export *`, and then skips the rest of it. */
function readExportStarLoop(parentSpan: number): boolean {
  loops ??= new ExportStarLoops();
  const end = loops.read(parentSpan, findings);
  if (end >= 0) resumeAt = end;
  findings.exportsEscape ||= end >= 0;
  return end >= 0;
}

/** Reads `exports[…]`. Returns false if a key that we do not know may be assigned. */
function readComputedMember(start: number, bracket: number, parentSpan: number): boolean {
  const key = nextToken(bracket + 1);
  const keyEnd = staticStringEnd(key);
  if (keyEnd >= 0 && bytes[nextToken(keyEnd)] === CLOSE_BRACKET) {
    readMember(staticStringValue(key, keyEnd), key + 1, start, nextToken(nextToken(keyEnd) + 1));
    return true;
  }
  if (readExportStarLoop(parentSpan)) return true;
  if (!findings.complete) return false;
  const after = nextToken(bracketEnd(bracket));
  callsMethod = true;
  return !isAssignment(after) && !mayBeAssignmentTarget(start, after);
}

/**
 * Reads a call such as `Object.defineProperty(exports, …)` or `Object.assign(exports, …)`, and returns whether we
 * understand it. `comma` is the token after `exports`, and `call` is the span of the arguments.
 */
function readObjectCall(comma: number, call: number): boolean {
  const last = previousToken(startOf(call));
  if (!isWordAt(last)) return false;
  const method = wordStart(last);
  const dot = previousToken(method);
  if (byteAt(dot) !== DOT) return false;
  const owner = Math.max(
    matchWordEndingAt(previousToken(dot), 'Object'),
    matchWordEndingAt(previousToken(dot), 'Reflect'),
  );
  if (owner < 0) return false;
  const second = nextToken(comma + 1);
  if (isWord(method, 'defineProperty')) {
    const keyEnd = staticStringEnd(second);
    if (keyEnd < 0) return source.startsWith('Symbol.', second) || readExportStarLoop(call);
    if (bytes[nextToken(keyEnd)] !== COMMA) return false;
    const name = staticStringValue(second, keyEnd);
    findings.addName(name, second);
    if (isHiddenAccessor(nextToken(nextToken(keyEnd) + 1))) findings.guard(name);
  } else if (isWord(method, 'defineProperties') && isWholeLiteral(second)) readLiteral(second, true, findings, 0);
  else if (isWord(method, 'assign')) readValueList(comma, findings, 0);
  else if (!isWord(method, 'freeze') && !isWord(method, 'seal')) {
    return /^(?:keys|values|entries|hasOwn|getOwnPropertyNames)$/.test(source.slice(method, last + 1));
  }
  // These calls return the exports object, so their result must not be used.
  const after = bytes[nextToken(endOf(call))];
  return after !== DOT && after !== OPEN_BRACKET && isValueUnused(owner, parentOf(call));
}

/**
 * Returns true if the word from `start` up to the token `at` is only tested, as in `typeof exports` or `exports && …`,
 * or is a key, as in `{ exports: 1 }`.
 */
function isOnlyTestedOrKey(start: number, at: number): boolean {
  const byte = bytes[at];
  const before = previousToken(start);
  const beforeByte = byteAt(before);
  if (byte === COLON) return beforeByte === OPEN_BRACE || beforeByte === COMMA;
  if ((byte === EQUALS || byte === BANG) && bytes[at + 1] === EQUALS) return true;
  if (byte === AMPERSAND || (byte === QUESTION && bytes[at + 1] !== QUESTION && bytes[at + 1] !== DOT)) return true;
  if (beforeByte === BANG) return true;
  if (beforeByte === EQUALS) return byteAt(before - 1) === EQUALS || byteAt(before - 1) === BANG;
  if (beforeByte === OPEN_PAREN) return byte === CLOSE_PAREN && keywordEndingAt(previousToken(before)) === 'if';
  return /^(?:typeof|in)$/.test(keywordEndingAt(before));
}

/**
 * Reads what is done with the `exports` or `module.exports` between `start` and `end`. Returns false if that may add a
 * name that we cannot see.
 */
function readExportsUse(start: number, end: number, parentSpan: number, isModuleExports: boolean): boolean {
  const at = nextToken(end);
  const byte = bytes[at];
  if (byte === DOT) {
    const name = nextToken(at + 1);
    const nameEnd = wordEnd(name);
    const after = nextToken(nameEnd);
    if (!isIdentifierAt(name)) return false;
    // Once the result is incomplete, only an assignment can matter.
    if (findings.complete || isAssignment(after)) readMember(nameBetween(name, nameEnd), name, start, after);
    return true;
  }
  if (byte === OPEN_BRACKET) return readComputedMember(start, at, parentSpan);
  if (byte === EQUALS && bytes[at + 1] !== EQUALS) {
    const value = nextToken(at + 1);
    findings.mayBeNullish ||= isModuleExports && (isWord(value, 'null') || isWord(value, 'undefined'));
    if (isModuleExports) readValue(value, findings, 0);
    // `exports = x` is understood where x is, or becomes, module.exports.
    else if (exportsEnd(value) < 0 && matchWordEndingAt(previousToken(previousToken(start)), 'module.exports') < 0)
      return false;
    return findings.complete && isValueUnused(start, parentSpan);
  }
  if (start === exportStarTarget) return true;
  const isFirstArgument = (byte === COMMA || byte === CLOSE_PAREN) && previousToken(start) === startOf(parentSpan);
  if (isFirstArgument && parentSpan !== ROOT && readObjectCall(at, parentSpan)) return true;
  if (!findings.complete) return false;
  return (
    isOnlyTestedOrKey(start, at) ||
    (byteAt(previousToken(start)) === EQUALS && byte !== BAR && isValueUnused(start, parentSpan))
  );
}

/**
 * Reads a `module` that no `.exports` follows. `module.id` is harmless, and `module['exports']` is read as the exports
 * object. For `fill(module)` this returns false, because the object escapes.
 */
function readModule(start: number, parentSpan: number): boolean {
  const at = nextToken(start + 6);
  if (bytes[at] === DOT) return true;
  if (bytes[at] !== OPEN_BRACKET) return isOnlyTestedOrKey(start, at);
  const key = nextToken(at + 1);
  const keyEnd = staticStringEnd(key);
  if (keyEnd < 0 || bytes[nextToken(keyEnd)] !== CLOSE_BRACKET) return false;
  return staticStringValue(key, keyEnd) !== 'exports' || readExportsUse(start, nextToken(keyEnd) + 1, parentSpan, true);
}

const foundCount = (): number => findings.names.keys.length + (findings.reexports?.keys.length ?? 0);

/** Reads the site of an `exports` or a `module`, and marks the result incomplete if we do not understand its use. */
function readReference(start: number, parentSpan: number, isModule: boolean): void {
  if (isMemberName(start)) return;
  const end = isModule ? moduleExportsEnd(start) : start + 'exports'.length;
  resumeAt = end;
  const isShadowed = start < (isModule ? moduleShadowedUntil : exportsShadowedUntil);
  const { complete } = findings;
  const count = isShadowed ? foundCount() : 0;
  const isUnderstood = end < 0 ? readModule(start, parentSpan) : readExportsUse(start, end, parentSpan, isModule);
  if (isShadowed) {
    // A parameter named `exports` is the real object only if the real one is passed somewhere, and we see that at its
    // own site. We keep the names that are set on the parameter, as Node does, but only the analyser can tell whose
    // they are.
    findings.complete = complete && count === foundCount();
  } else if (!isUnderstood) {
    const scopeEnd = parameterScopeEnd(start, start + (isModule ? 6 : 7), parentSpan);
    if (scopeEnd < 0) findings.complete = false;
    else if (isModule) moduleShadowedUntil = scopeEnd;
    else exportsShadowedUntil = scopeEnd;
  }
}

/** Reads TypeScript's `__export(require('x'))` and `__exportStar(require('x'), exports)`. */
function readExportStar(start: number): void {
  const quote = requireSpecifierStart(nextToken(wordEnd(start) + 1));
  if (quote < 0) return;
  const after = nextToken(requireEnd(quote));
  if (bytes[after] === COMMA) {
    const target = nextToken(after + 1);
    if (exportsEnd(target) < 0) return;
    exportStarTarget = target;
  } else if (bytes[after] !== CLOSE_PAREN) return;
  findings.addReexport(specifierAt(quote), quote);
  if (start < exportsShadowedUntil) findings.complete = false;
}

/** Returns true if a name may be added through `this` or `arguments`. At the top level, `this.a = 1` is an export. */
function thisMayAddNames(): boolean {
  let ownUntil = 0;
  for (let site = 0; site < sitesLength; site += STRIDE) {
    const start = sites[site] >> 3;
    if ((sites[site] & 7) !== SITE_THIS || (start < ownUntil && !callsMethod)) continue;
    searchNear(sites[site + 2]);
    // Reading is harmless, as in `this && this.__importStar`.
    const at = nextToken(wordEnd(start));
    if (bytes[at] === AMPERSAND) continue;
    const after = bytes[at] === DOT ? nextToken(wordEnd(nextToken(at + 1))) : at;
    if (after !== at && bytes[after] === CLOSE_PAREN && !mayBeAssignmentTarget(start, after)) continue;
    // In `exports.setUp()`, the function's `this` is the exports object.
    if (callsMethod && isWord(start, 'this')) return true;
    if (start < ownUntil) continue;
    ownUntil = ownThisEnd(sites[site + 1]);
    if (ownUntil < 0) return true;
  }
  return false;
}

/** Returns true if a possible target, such as the `a` of `[exports.a] = list`, is not among the names that we found. */
function mayAssignUnknownName(): boolean {
  for (let i = 0; possibleTargets !== undefined && i < possibleTargets.length; i += 2) {
    if (!findings.names.has(source.slice(possibleTargets[i], possibleTargets[i + 1]))) return true;
  }
  return false;
}

/** Adds to `into` what these patterns find in the source on the tape. */
export function readExtendedPatterns(into: Findings): void {
  findings = into;
  loops = possibleTargets = undefined;
  resumeAt = exportsShadowedUntil = moduleShadowedUntil = 0;
  exportStarTarget = -1;
  callsMethod = false;
  for (let site = 0; site < sitesLength; site += STRIDE) {
    const kind = sites[site] & 7;
    const start = sites[site] >> 3;
    if (kind === SITE_THIS || start < resumeAt) continue;
    const parentSpan = sites[site + 1];
    searchNear(sites[site + 2]);
    if (kind === SITE_EXPORTS || kind === SITE_MODULE) readReference(start, parentSpan, kind === SITE_MODULE);
    else if (kind === SITE_EXPORT_STAR) readExportStar(start);
    else if (kind !== SITE_EVAL) throwOnModuleSyntax(kind, start, parentSpan);
    else if (bytes[nextToken(start + 4)] === OPEN_PAREN) into.complete = false;
  }
  into.exportsEscape ||= callsMethod;
  if (into.complete && (mayAssignUnknownName() || thisMayAddNames())) into.complete = false;
}
