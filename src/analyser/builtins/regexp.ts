// Regexes, and the methods of strings that search with one. Where all is known and affordable, the real one is run.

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

function affordableRegex(pattern: string, flags: string, subject: string): RegExp | undefined {
  const cost = costOfSearch(pattern, flags, subject.length);
  spend(pattern.length >> 2);
  if (!(cost <= MAX_SEARCH_COST)) return undefined;
  spend(cost);
  try {
    return new RegExp(pattern, flags);
  } catch {
    return undefined;
  }
}

/** The real counterpart of a regex that the module has left as it was made, for one search in `text`. */
function realRegex(value: Value, subject: string): RegExp | undefined {
  if (!(value instanceof Obj) || !value.internals?.regex || value.properties.size > 1) return undefined;
  const { pattern, flags } = value.internals.regex;
  const lastIndex = get(value, 'lastIndex');
  const regex = typeof lastIndex === 'number' ? affordableRegex(pattern, flags, subject) : undefined;
  return regex && Object.assign(regex, { lastIndex });
}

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

/** A search that is not made. Its callback may be called, and its regex may have moved on. */
function unknownSearch(self: Value, args: Value[], otherwise: Value): Value {
  const isPlainRegex = (value: Value): value is Obj => value instanceof Obj && value.kind === 'regex';
  for (const value of [self, ...args]) if (isPlainRegex(value)) set(value, 'lastIndex', ANY_PRIMITIVE);
  const others = [self, ...args].filter(
    (value) => !isPlainRegex(value) && !isPrimitive(value) && value !== ANY_PRIMITIVE,
  );
  if (others.length > 0) callUnknown(undefined, others);
  return otherwise;
}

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

/** What a string's method searches for. `match` and `search` make a regex of a string. */
function realNeedle(value: Value, subject: string, takesPattern: boolean): RegExp | string | undefined {
  if (typeof value !== 'string') return realRegex(value, subject);
  if (takesPattern) return affordableRegex(value, '', subject);
  return machine.budget.trySpend((subject.length * (value.length + 1)) >> 8) ? value : undefined;
}

type Search = (subject: string, needle: RegExp | string, second: Value) => Value;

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

function replaceMethod(real: (...args: never[]) => string): ModelTable[0] {
  return stringMethod(real, false, ANY_PRIMITIVE, (subject, needle, replacement) => {
    if (real === String.prototype.replaceAll && needle instanceof RegExp && !needle.global) return ANY_PRIMITIVE;
    if (!(replacement instanceof Fn)) {
      if (typeof replacement !== 'string') return ANY_PRIMITIVE;
      // Each `$'` may stand for the whole text.
      const longest = (subject.length + 1) * replacement.length * (replacement.includes('$') ? subject.length : 1);
      return longest < 200 * MAX_STRING_LENGTH
        ? fromResult(Reflect.apply(real, subject, [needle, replacement]))
        : ANY_PRIMITIVE;
    }
    let length = 0;
    const replace = (...found: unknown[]): string => {
      const args = found.map((each) => (isPrimitive(each as Value) ? (each as Value) : UNKNOWN));
      const part = force(call(replacement, undefined, args), false);
      const isKnown = isPrimitive(part) && typeof part !== 'symbol';
      if (!isKnown) unknownSearch(undefined, [part], ANY_PRIMITIVE);
      length += isKnown ? String(part).length : Number.POSITIVE_INFINITY;
      return length > MAX_STRING_LENGTH ? '' : String(part);
    };
    const result = Reflect.apply(real, subject, [needle, replace]);
    return length > MAX_STRING_LENGTH ? ANY_PRIMITIVE : fromResult(result);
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
