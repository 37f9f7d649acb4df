// Regexes, and the methods of strings that search with one. Where all is known and affordable, the real one is run.

import { call, callUnknown } from '../interpreter/calls.js';
import { newArray } from '../operations/arrays.js';
import { get } from '../operations/get.js';
import { MAX_STRING_LENGTH } from '../operations/operators.js';
import { set } from '../operations/set.js';
import { force } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import { define } from '../state/objects.js';
import { Fn, isPrimitive, type Native, type NativeTable, Obj, SCALAR, UNKNOWN, type Value } from '../state/values.js';
import { costOfSearch } from './regexp-cost.js';

/** One search may not take much of the budget: a module may make thousands, and few decide a name. */
const MAX_SEARCH_COST = 20_000;

function affordableRegex(pattern: string, flags: string, text: string): RegExp | undefined {
  const cost = costOfSearch(pattern, flags, text.length);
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
function realRegex(value: Value, text: string): RegExp | undefined {
  if (!(value instanceof Obj) || !value.internals?.regex || value.properties.size > 1) return undefined;
  const { pattern, flags } = value.internals.regex;
  const lastIndex = get(value, 'lastIndex');
  const regex = typeof lastIndex === 'number' ? affordableRegex(pattern, flags, text) : undefined;
  return regex && Object.assign(regex, { lastIndex });
}

function fromResult(result: unknown): Value {
  if (typeof result === 'string') {
    spend(result.length >> 3);
    return result.length > MAX_STRING_LENGTH ? SCALAR : result;
  }
  if (!Array.isArray(result)) return result as Value;
  const list = newArray([...result]);
  if ('index' in result) {
    const { index, input, groups } = result as RegExpExecArray;
    for (const [key, value] of Object.entries({ index, input, groups: groups && UNKNOWN })) define(list, key, value);
  }
  return list;
}

/** A search that is not made. Its callback may be called, and its regex may have moved on. */
function unknownSearch(self: Value, args: Value[], otherwise: Value): Value {
  const isPlainRegex = (value: Value): value is Obj => value instanceof Obj && value.kind === 'regex';
  for (const value of [self, ...args]) if (isPlainRegex(value)) set(value, 'lastIndex', SCALAR);
  const others = [self, ...args].filter((value) => !isPlainRegex(value) && !isPrimitive(value) && value !== SCALAR);
  if (others.length > 0) callUnknown(undefined, others);
  return otherwise;
}

function regexMethod(real: (text: string) => unknown, otherwise: Value): NativeTable[0] {
  const native: Native = (args, self) => {
    const text = force(args[0], false);
    const regex = typeof text === 'string' ? realRegex(self, text) : undefined;
    if (!regex) return unknownSearch(self, args, otherwise);
    const result = real.call(regex, text as string);
    set(self, 'lastIndex', regex.lastIndex);
    return fromResult(result);
  };
  return [real, native];
}

/** What a string's method searches for. `match` and `search` make a regex of a string. */
function realNeedle(value: Value, text: string, takesPattern: boolean): RegExp | string | undefined {
  if (typeof value !== 'string') return realRegex(value, text);
  if (takesPattern) return affordableRegex(value, '', text);
  return machine.budget.trySpend((text.length * (value.length + 1)) >> 8) ? value : undefined;
}

type Search = (text: string, needle: RegExp | string, second: Value) => Value;

function stringMethod(real: unknown, takesPattern: boolean, otherwise: Value, search: Search): NativeTable[0] {
  const native: Native = (args, self) => {
    const [text, pattern, second] = [self, args[0], args[1]].map((value) => force(value, false));
    const isKnown = typeof text === 'string' && (isPrimitive(second) || second instanceof Fn);
    const needle = isKnown ? realNeedle(pattern, text, takesPattern) : undefined;
    if (needle === undefined) return unknownSearch(self, args, otherwise);
    const result = search(text as string, needle, second);
    if (needle instanceof RegExp && pattern instanceof Obj) set(pattern, 'lastIndex', needle.lastIndex);
    return result;
  };
  return [real, native];
}

function replacing(real: (...args: never[]) => string): NativeTable[0] {
  return stringMethod(real, false, SCALAR, (text, needle, replacement) => {
    if (real === String.prototype.replaceAll && needle instanceof RegExp && !needle.global) return SCALAR;
    if (!(replacement instanceof Fn)) {
      if (typeof replacement !== 'string') return SCALAR;
      // Each `$'` may stand for the whole text.
      const longest = (text.length + 1) * replacement.length * (replacement.includes('$') ? text.length : 1);
      return longest < 200 * MAX_STRING_LENGTH ? fromResult(Reflect.apply(real, text, [needle, replacement])) : SCALAR;
    }
    let length = 0;
    const replace = (...found: unknown[]): string => {
      const args = found.map((each) => (isPrimitive(each as Value) ? (each as Value) : UNKNOWN));
      const part = force(call(replacement, undefined, args), false);
      const isKnown = isPrimitive(part) && typeof part !== 'symbol';
      if (!isKnown) unknownSearch(undefined, [part], SCALAR);
      length += isKnown ? String(part).length : Number.POSITIVE_INFINITY;
      return length > MAX_STRING_LENGTH ? '' : String(part);
    };
    const result = Reflect.apply(real, text, [needle, replace]);
    return length > MAX_STRING_LENGTH ? SCALAR : fromResult(result);
  });
}

const split: Search = (text, needle, limit) => {
  if (limit !== undefined && typeof limit !== 'number') return UNKNOWN;
  const parts = text.length > 10 * MAX_STRING_LENGTH ? undefined : text.split(needle, limit);
  return parts && machine.budget.trySpend(parts.length * 4) ? fromResult(parts) : UNKNOWN;
};

export function regexNatives(): NativeTable {
  const { prototype } = String;
  return [
    regexMethod(RegExp.prototype.test, SCALAR),
    regexMethod(RegExp.prototype.exec, UNKNOWN),
    stringMethod(prototype.match, true, UNKNOWN, (text, needle) => fromResult(text.match(needle))),
    stringMethod(prototype.search, true, SCALAR, (text, needle) => text.search(needle)),
    stringMethod(prototype.split, false, UNKNOWN, split),
    replacing(prototype.replace),
    replacing(prototype.replaceAll),
  ];
}
