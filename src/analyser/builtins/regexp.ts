// Models regexes, and the methods of strings that search with one. If all inputs are known and the search is
// affordable, the real method runs. The "subject" is the string that is searched.

import { call, callUnknown } from '../interpreter/calls.js';
import { newArray } from '../operations/arrays.js';
import { get } from '../operations/get.js';
import { MAX_STRING_LENGTH } from '../operations/operators.js';
import { set } from '../operations/set.js';
import { force } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import { define } from '../state/objects.js';
import {
  ANY_PRIMITIVE,
  Fn,
  isCertainlyPrimitive,
  isPrimitive,
  type Model,
  type ModelTable,
  Obj,
  UNKNOWN,
  type Value,
} from '../state/values.js';
import { costOfSearch } from './regexp-cost.js';

/** One search may not take much of the budget: a module may make thousands, and few decide a name. */
const MAX_SEARCH_COST = 20_000;

/** Compiles a regex and pays for one search of `subject`. Returns undefined if that may cost too much. */
function affordableRegex(pattern: string, flags: string, subject: string): RegExp | undefined {
  const cost = costOfSearch(pattern, flags, subject.length);
  spend(pattern.length >> 2);
  if (!(cost <= MAX_SEARCH_COST)) return undefined;
  spend(cost);
  try {
    return new RegExp(pattern, flags);
  } catch {
    // The pattern is not valid, as in `'a'.match('(')`.
    return undefined;
  }
}

/** Returns a real regex for one search of `subject`, unless the module has added properties to its own. */
function realRegex(value: Value, subject: string): RegExp | undefined {
  if (!(value instanceof Obj) || !value.internals?.regex || value.properties.size > 1) return undefined;
  const { pattern, flags } = value.internals.regex;
  const lastIndex = get(value, 'lastIndex');
  const regex = typeof lastIndex === 'number' ? affordableRegex(pattern, flags, subject) : undefined;
  return regex && Object.assign(regex, { lastIndex });
}

/** Converts the result of a real search into an abstract value. */
function fromResult(result: unknown): Value {
  if (typeof result === 'string') {
    spend(result.length >> 3);
    return result.length > MAX_STRING_LENGTH ? ANY_PRIMITIVE : result;
  }
  if (!Array.isArray(result)) return result as Value;
  const array = newArray([...result]);
  if ('index' in result) {
    const { index, input, groups } = result as RegExpExecArray;
    for (const [key, value] of Object.entries({ index, input, groups: groups && UNKNOWN })) define(array, key, value);
  }
  return array;
}

/** Accounts for a search without running it. Its callback may be called, and its regex's `lastIndex` may change. */
function unknownSearch(self: Value, args: Value[], otherwise: Value): Value {
  const isPlainRegex = (value: Value): value is Obj => value instanceof Obj && value.kind === 'regex';
  for (const value of [self, ...args]) if (isPlainRegex(value)) set(value, 'lastIndex', ANY_PRIMITIVE);
  const others = [self, ...args].filter((value) => !isPlainRegex(value) && !isCertainlyPrimitive(value));
  if (others.length > 0) callUnknown(undefined, others);
  return otherwise;
}

/** Models `test` or `exec`. The result is `otherwise` if the search cannot run. */
function regexMethod(real: (subject: string) => unknown, otherwise: Value): ModelTable[0] {
  const model: Model = (args, self) => {
    const subject = force(args[0], false);
    const regex = typeof subject === 'string' ? realRegex(self, subject) : undefined;
    if (!regex) return unknownSearch(self, args, otherwise);
    const result = real.call(regex, subject as string);
    set(self, 'lastIndex', regex.lastIndex);
    return fromResult(result);
  };
  return [real, model];
}

/** Returns what a string's method searches for. With `takesPattern` a string becomes a regex, as in `match`. */
function realNeedle(value: Value, subject: string, takesPattern: boolean): RegExp | string | undefined {
  if (typeof value !== 'string') return realRegex(value, subject);
  if (takesPattern) return affordableRegex(value, '', subject);
  return machine.budget.trySpend((subject.length * (value.length + 1)) >> 8) ? value : undefined;
}

type Replace = (...args: never[]) => string;
type Search = (subject: string, needle: RegExp | string, second: Value) => Value;

/** Models a method such as `subject.split(needle, second)`. The result is `otherwise` if `search` cannot run. */
function stringMethod(real: unknown, takesPattern: boolean, otherwise: Value, search: Search): ModelTable[0] {
  const model: Model = (args, self) => {
    const [subject, pattern, second] = [self, args[0], args[1]].map((value) => force(value, false));
    const isKnown = typeof subject === 'string' && (isPrimitive(second) || second instanceof Fn);
    const needle = isKnown ? realNeedle(pattern, subject, takesPattern) : undefined;
    if (needle === undefined) return unknownSearch(self, args, otherwise);
    const result = search(subject as string, needle, second);
    if (needle instanceof RegExp && pattern instanceof Obj) set(pattern, 'lastIndex', needle.lastIndex);
    return result;
  };
  return [real, model];
}

function replaceWithString(real: Replace, subject: string, needle: RegExp | string, replacement: string): Value {
  // Each `$'` in the replacement may stand for the whole subject.
  const longest = (subject.length + 1) * replacement.length * (replacement.includes('$') ? subject.length : 1);
  if (longest >= 200 * MAX_STRING_LENGTH) return ANY_PRIMITIVE;
  return fromResult(Reflect.apply(real, subject, [needle, replacement]));
}

/** Runs the real method, and interprets the module's callback at each match. */
function replaceWithCallback(real: Replace, subject: string, needle: RegExp | string, callback: Fn): Value {
  // This becomes infinite once a replacement is not known.
  let length = 0;
  const replace = (...found: unknown[]): string => {
    const args = found.map((each) => (isPrimitive(each as Value) ? (each as Value) : UNKNOWN));
    const part = force(call(callback, undefined, args), false);
    const isKnown = isPrimitive(part) && typeof part !== 'symbol';
    if (!isKnown) unknownSearch(undefined, [part], ANY_PRIMITIVE);
    length += isKnown ? String(part).length : Number.POSITIVE_INFINITY;
    return length > MAX_STRING_LENGTH ? '' : String(part);
  };
  const result = Reflect.apply(real, subject, [needle, replace]);
  return length > MAX_STRING_LENGTH ? ANY_PRIMITIVE : fromResult(result);
}

/** Models `replace` or `replaceAll`. */
function replaceMethod(real: Replace): ModelTable[0] {
  return stringMethod(real, false, ANY_PRIMITIVE, (subject, needle, replacement) => {
    // `replaceAll` throws for a regex without the flag g.
    if (real === String.prototype.replaceAll && needle instanceof RegExp && !needle.global) return ANY_PRIMITIVE;
    if (replacement instanceof Fn) return replaceWithCallback(real, subject, needle, replacement);
    return typeof replacement === 'string' ? replaceWithString(real, subject, needle, replacement) : ANY_PRIMITIVE;
  });
}

const split: Search = (subject, needle, limit) => {
  if (limit !== undefined && typeof limit !== 'number') return UNKNOWN;
  const parts = subject.length > 10 * MAX_STRING_LENGTH ? undefined : subject.split(needle, limit);
  return parts && machine.budget.trySpend(parts.length * 4) ? fromResult(parts) : UNKNOWN;
};

export function regexModels(): ModelTable {
  const { prototype } = String;
  return [
    regexMethod(RegExp.prototype.test, ANY_PRIMITIVE),
    regexMethod(RegExp.prototype.exec, UNKNOWN),
    stringMethod(prototype.match, true, UNKNOWN, (subject, needle) => fromResult(subject.match(needle))),
    stringMethod(prototype.search, true, ANY_PRIMITIVE, (subject, needle) => subject.search(needle)),
    stringMethod(prototype.split, false, UNKNOWN, split),
    replaceMethod(prototype.replace),
    replaceMethod(prototype.replaceAll),
  ];
}
