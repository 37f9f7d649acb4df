// Conditions and operators.

import { force } from '../state/lazy.js';
import { joinAll, machine, spend } from '../state/machine.js';
import { coerce } from '../state/objects.js';
import { Fn, isPrimitive, Obj, optionsOf, type Primitive, SCALAR, Union, type Value } from '../state/values.js';
import { get, has } from './get.js';

/** V8 hashes a longer string by its length alone, so that a table of them takes quadratic time. */
export const MAX_STRING_LENGTH = 16_000;
const MAX_PROTOTYPES = 32;

/** The answer that every option of a value gives, if they agree. */
function agreed<T>(value: Value, ask: (option: Value) => T | undefined): T | undefined {
  const forced = force(value, false);
  if (!(forced instanceof Union)) return ask(forced);
  const answer = ask(forced.options[0]);
  return forced.options.every((option) => ask(option) === answer) ? answer : undefined;
}

const truthOfOption = (option: Value): boolean | undefined =>
  isPrimitive(option) ? !!option : option instanceof Obj || undefined;

const isOptionNullish = (option: Value): boolean | undefined =>
  isPrimitive(option) || option instanceof Obj ? option == null : undefined;

export const truthOf = (value: Value): boolean | undefined =>
  isPrimitive(value) ? !!value : agreed(value, truthOfOption);
export const isNullish = (value: Value): boolean | undefined => agreed(value, isOptionNullish);

/** The options of the left side that are the result of `&&`, `||` or `??`. */
export function shortCircuited(left: Value, operator: string): Value {
  const kept = optionsOf(force(left, false)).flatMap((option) => {
    if (operator === '??') return option == null ? [] : [option];
    const truth = truthOfOption(option);
    if (operator === '||') return truth === false ? [] : [option];
    return truth ? [] : [truth === false ? option : SCALAR];
  });
  return kept.length > 0 ? joinAll(kept) : left;
}

function typeOf(value: Value): Value {
  const ask = (option: Value): string | undefined => {
    if (option instanceof Obj) return option instanceof Fn ? 'function' : 'object';
    return isPrimitive(option) ? typeof option : undefined;
  };
  return agreed(value, ask) ?? SCALAR;
}

const isVague = (value: Value): boolean => !isPrimitive(value) && !(value instanceof Obj);

function isStrictlyEqual(a: Value, b: Value): boolean | undefined {
  if (!isVague(a) && !isVague(b)) return a === b;
  // Whichever primitive it is, it is no object.
  const isMixed = (a === SCALAR && b instanceof Obj) || (b === SCALAR && a instanceof Obj);
  return isMixed ? false : undefined;
}

function isLooselyEqual(a: Value, b: Value): boolean | undefined {
  if (a == null || b == null) return isVague(a) || isVague(b) ? undefined : a == null && b == null;
  // biome-ignore lint/suspicious/noDoubleEquals: this is the analysed program's ==
  if (isPrimitive(a) && isPrimitive(b)) return a == b;
  if (a instanceof Obj && b instanceof Obj) return a === b;
  coerce(a);
  coerce(b);
  return undefined;
}

function equals(left: Value, right: Value, isLoose: boolean): boolean | undefined {
  const compare = isLoose ? isLooselyEqual : isStrictlyEqual;
  if (typeof left === 'string') spend(left.length >> 8);
  if (isPrimitive(left) && isPrimitive(right)) return compare(left, right);
  return agreed(left, (a) => agreed(right, (b) => compare(a, b)));
}

/** Whether `instanceof` asks a function for nothing but its `prototype`. */
function isOrdinaryType(type: Value): type is Fn {
  if (!(type instanceof Fn) || !(type.real || type.closure)) return false;
  const test = get(type, Symbol.hasInstance);
  if (test instanceof Fn && test.real === Function.prototype[Symbol.hasInstance]) return true;
  if (test instanceof Fn) coerce(test);
  return !machine.isProof && !(test instanceof Fn);
}

function isInstance(value: Value, type: Value): Value {
  if (!isOrdinaryType(type)) {
    // A type's own test may do anything with the value.
    if (type instanceof Fn && !type.real && get(type, Symbol.hasInstance) instanceof Fn) coerce(value);
    return SCALAR;
  }
  if (isPrimitive(value)) return false;
  const prototype = get(type, 'prototype');
  let holder: Value = value;
  for (let depth = 0; holder instanceof Obj && depth < MAX_PROTOTYPES; depth++) {
    holder = holder.prototype;
    if (holder === prototype && holder instanceof Obj) return true;
  }
  return holder === null && prototype instanceof Obj ? false : SCALAR;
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

const isPlain = (value: Value): boolean => isPrimitive(value) && typeof value !== 'symbol' && typeof value !== 'bigint';

export function binary(operator: string, left: Value, right: Value): Value {
  if (operator === 'in') return has(right, left, false);
  if (operator === 'instanceof') return isInstance(force(left, false), force(right, false));
  const compute = ARITHMETIC[operator];
  if (!compute) {
    const isEqual = equals(left, right, operator.length === 2);
    return isEqual === undefined ? SCALAR : isEqual === (operator[0] === '=');
  }
  if (!isPlain(left) || !isPlain(right)) {
    coerce(left);
    coerce(right);
    return SCALAR;
  }
  // A string that is joined, compared or read as a number is walked, and may be copied.
  for (const operand of [left, right]) if (typeof operand === 'string') spend(operand.length >> 3);
  const result = compute(left as number, right as number);
  return typeof result === 'string' && result.length > MAX_STRING_LENGTH ? SCALAR : result;
}

export function unary(operator: string, value: Value): Value {
  if (operator === 'void') return undefined;
  if (operator === 'typeof') return typeOf(value);
  if (operator === '!') {
    const truth = truthOf(value);
    return truth === undefined ? SCALAR : !truth;
  }
  if (!isPlain(value)) {
    coerce(value);
    return SCALAR;
  }
  if (typeof value === 'string') spend(value.length >> 3);
  const number = Number(value);
  if (operator === '~') return ~number;
  return operator === '-' ? -number : number;
}
