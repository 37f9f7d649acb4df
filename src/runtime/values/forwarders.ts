// Makes `import { has } from 'config'; has()` do what `config.has()` does. A variable can hold only one value, so what
// it gets depends on what else the importer does with the name.

import type { CallStyle } from '../../ast/usage-types.js';
import { isCapitalised } from '../../text/names.js';

export type ExportsObject = Record<string, unknown>;
type Callable = (...args: never[]) => unknown;

const { apply, bind, call, toString: sourceOf } = Function.prototype;

/** Matches an arrow function or a class, which take no `this` from a call. */
const IGNORES_THIS = /^(?:(?:async\s*)?(?:\(|[\w$]+\s*=>)|class\b)/;
/** With a word after it, `this` is prose, or the `this instanceof` of a function that works with or without `new`. */
const USES_THIS = /\b(?:this|super)\b(?! +[a-z])/;
const COMMENT_LINES = /^\s*(?:\/\/|\/?\*).*/gm;

/** Whether a member looks like a method, which needs its object. A constructor does not, and has a capital by custom. */
export function isMethod(exported: ExportsObject, name: string, member: object): boolean {
  const source = sourceOf.call(member);
  if (isCapitalised(name) || IGNORES_THIS.test(source)) return false;
  return Object.hasOwn(exported, name)
    ? USES_THIS.test(source.replace(COMMENT_LINES, ''))
    : /\b(?:this|super|native)\b/.test(source);
}

/**
 * Returns a function that calls whatever the member is by then, and adds no frame to the stack: its trap is made anew
 * for each call, of built-in functions alone.
 */
function framelessForwarder(exported: ExportsObject, name: string, member: Callable): Callable {
  const withoutFirstArgument = (target: unknown): Callable => bind.call(call, target) as Callable;
  return new Proxy<Callable>(member, {
    // The trap gets `(target, self, args)`, and has to do `current.apply(exported, args)`.
    get apply() {
      return withoutFirstArgument(withoutFirstArgument(bind.call(apply, exported[name], exported)));
    },
  });
}

/** Returns a method that is also passed on. It keeps any object that it is called on, other than a namespace. */
function methodForwarder(exported: ExportsObject, name: string, member: Callable): Callable {
  return new Proxy(member, {
    apply(_, self, args) {
      const isDetached = self === undefined || Object(self)[Symbol.toStringTag] === 'Module';
      return Reflect.apply(exported[name] as Callable, isDetached ? exported : self, args);
    },
  });
}

/** This has the last forwarder for each member. Two namespaces can be one object only if they have the same. */
const made = new WeakMap<object, [exported: ExportsObject, name: string, style: CallStyle, forwarder: Callable]>();

/** Returns undefined if the importer has to get the very value of `member`. */
export function forwarderFor(
  exported: ExportsObject,
  name: string,
  member: unknown,
  style: CallStyle,
): Callable | undefined {
  if (typeof member !== 'function' || style === 'compared') return undefined;
  // Without its object, the very value of a method would give a wrong answer to the call that the importer makes.
  if (style === 'passed' && !isMethod(exported, name, member)) return undefined;
  const last = made.get(member);
  if (last?.[0] === exported && last[1] === name && last[2] === style) return last[3];
  const forwarder = (style === 'passed' ? methodForwarder : framelessForwarder)(exported, name, member as Callable);
  made.set(member, [exported, name, style, forwarder]);
  return forwarder;
}
