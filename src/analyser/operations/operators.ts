// Evaluates conditions and operators. A test whose result is not known gives undefined to our own code, and
// ANY_PRIMITIVE to the analysed program.

import { joinAll } from '../state/cells.js';
import { escapeIfConservative } from '../state/escape.js';
import { force } from '../state/lazy.js';
import { machine, spend } from '../state/machine.js';
import {
  ANY_PRIMITIVE,
  alternativesOf,
  Fn,
  isPrimitive,
  Obj,
  type Primitive,
  Union,
  type Value,
} from '../state/values.js';
import { get, has } from './get.js';

/** A longer string becomes ANY_PRIMITIVE. V8 hashes one by its length alone, so a Map of them takes quadratic time. */
export const MAX_STRING_LENGTH = 16_000;
const MAX_PROTOTYPES = 32;

/** Asks about each alternative of a value. Returns the answer if all agree, and undefined otherwise. */
function commonAnswer<T>(value: Value, ask: (alternative: Value) => T | undefined): T | undefined {
  const forced = force(value, false);
  if (!(forced instanceof Union)) return ask(forced);
  const answer = ask(forced.alternatives[0]);
  return forced.alternatives.every((alternative) => ask(alternative) === answer) ? answer : undefined;
}

const truthOfAlternative = (alternative: Value): boolean | undefined =>
  isPrimitive(alternative) ? !!alternative : alternative instanceof Obj || undefined;

const isAlternativeNullish = (alternative: Value): boolean | undefined =>
  isPrimitive(alternative) || alternative instanceof Obj ? alternative == null : undefined;

/** Implements ToBoolean. Returns undefined if the value may be truthy or falsy. */
export const truthOf = (value: Value): boolean | undefined =>
  isPrimitive(value) ? !!value : commonAnswer(value, truthOfAlternative);
export const isNullish = (value: Value): boolean | undefined => commonAnswer(value, isAlternativeNullish);

/** Returns the alternatives of `left` for which `left && b`, `left || b` or `left ?? b` gives `left` itself. */
export function shortCircuited(left: Value, operator: string): Value {
  const kept = alternativesOf(force(left, false)).flatMap((alternative) => {
    if (operator === '??') return alternative == null ? [] : [alternative];
    const truth = truthOfAlternative(alternative);
    if (operator === '||') return truth === false ? [] : [alternative];
    return truth ? [] : [truth === false ? alternative : ANY_PRIMITIVE];
  });
  return kept.length > 0 ? joinAll(kept) : left;
}

function typeOf(value: Value): Value {
  const ask = (alternative: Value): string | undefined => {
    if (alternative instanceof Obj) return alternative instanceof Fn ? 'function' : 'object';
    return isPrimitive(alternative) ? typeof alternative : undefined;
  };
  return commonAnswer(value, ask) ?? ANY_PRIMITIVE;
}

const isImprecise = (value: Value): boolean => !isPrimitive(value) && !(value instanceof Obj);

function isStrictlyEqual(a: Value, b: Value): boolean | undefined {
  if (!isImprecise(a) && !isImprecise(b)) return a === b;
  // Whichever primitive ANY_PRIMITIVE is, it equals no object.
  const isMixed = (a === ANY_PRIMITIVE && b instanceof Obj) || (b === ANY_PRIMITIVE && a instanceof Obj);
  return isMixed ? false : undefined;
}

function isLooselyEqual(a: Value, b: Value): boolean | undefined {
  if (a == null || b == null) return isImprecise(a) || isImprecise(b) ? undefined : a == null && b == null;
  // biome-ignore lint/suspicious/noDoubleEquals: this is the analysed program's ==
  if (isPrimitive(a) && isPrimitive(b)) return a == b;
  if (a instanceof Obj && b instanceof Obj) return a === b;
  // `object == primitive` calls the object's `valueOf` or `toString`.
  escapeIfConservative(a);
  escapeIfConservative(b);
  return undefined;
}

function equals(left: Value, right: Value, isLoose: boolean): boolean | undefined {
  const compare = isLoose ? isLooselyEqual : isStrictlyEqual;
  if (typeof left === 'string') spend(left.length >> 8);
  if (isPrimitive(left) && isPrimitive(right)) return compare(left, right);
  return commonAnswer(left, (a) => commonAnswer(right, (b) => compare(a, b)));
}

/** Returns true if `x instanceof type` only walks the prototype chain, as `type` has no own `Symbol.hasInstance`. */
function usesOrdinaryHasInstance(type: Value): type is Fn {
  if (!(type instanceof Fn) || !(type.real || type.closure)) return false;
  const test = get(type, Symbol.hasInstance);
  if (test instanceof Fn && test.real === Function.prototype[Symbol.hasInstance]) return true;
  if (test instanceof Fn) escapeIfConservative(test);
  return !machine.isConservative && !(test instanceof Fn);
}

/** Evaluates `value instanceof type`. */
function isInstance(value: Value, type: Value): Value {
  if (!usesOrdinaryHasInstance(type)) {
    // A custom `static [Symbol.hasInstance](value)` may do anything with the value.
    if (type instanceof Fn && !type.real && get(type, Symbol.hasInstance) instanceof Fn) escapeIfConservative(value);
    return ANY_PRIMITIVE;
  }
  if (isPrimitive(value)) return false;
  const prototype = get(type, 'prototype');
  let holder: Value = value;
  for (let depth = 0; holder instanceof Obj && depth < MAX_PROTOTYPES; depth++) {
    holder = holder.prototype;
    if (holder === prototype && holder instanceof Obj) return true;
  }
  return holder === null && prototype instanceof Obj ? false : ANY_PRIMITIVE;
}

const ARITHMETIC: Record<string, (a: number, b: number) => Primitive> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

/** Returns true for a known primitive on which no operator throws. A symbol or a BigInt may make one throw. */
const isComputable = (value: Value): boolean =>
  isPrimitive(value) && typeof value !== 'symbol' && typeof value !== 'bigint';

/** Evaluates `left operator right`, for any binary operator but `&&`, `||` and `??`. */
export function binary(operator: string, left: Value, right: Value): Value {
  if (operator === 'in') return has(right, left, false);
  if (operator === 'instanceof') return isInstance(force(left, false), force(right, false));
  const compute = ARITHMETIC[operator];
  if (!compute) {
    // The operator is `==`, `!=`, `===` or `!==`.
    const isEqual = equals(left, right, operator.length === 2);
    return isEqual === undefined ? ANY_PRIMITIVE : isEqual === (operator[0] === '=');
  }
  if (!isComputable(left) || !isComputable(right)) {
    escapeIfConservative(left);
    escapeIfConservative(right);
    return ANY_PRIMITIVE;
  }
  // Concatenating, comparing or converting a string walks it, and may copy it.
  for (const operand of [left, right]) if (typeof operand === 'string') spend(operand.length >> 3);
  const result = compute(left as number, right as number);
  return typeof result === 'string' && result.length > MAX_STRING_LENGTH ? ANY_PRIMITIVE : result;
}

/** Evaluates any unary operator but `delete`. */
export function unary(operator: string, value: Value): Value {
  if (operator === 'void') return undefined;
  if (operator === 'typeof') return typeOf(value);
  if (operator === '!') {
    const truth = truthOf(value);
    return truth === undefined ? ANY_PRIMITIVE : !truth;
  }
  if (!isComputable(value)) {
    escapeIfConservative(value);
    return ANY_PRIMITIVE;
  }
  if (typeof value === 'string') spend(value.length >> 3);
  const number = Number(value);
  if (operator === '~') return ~number;
  return operator === '-' ? -number : number;
}
