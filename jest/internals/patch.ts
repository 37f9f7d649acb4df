// Changes a method of one of Jest's objects, after a look at whether this Jest has it.

import { warnOfUnknownHost } from '../../src/platform/diagnostics/host-versions.js';

type Method = (...args: never[]) => unknown;

export const warnOfUnknownJest = (lacking: string, consequence: string): void =>
  warnOfUnknownHost('Jest', lacking, consequence);

/** Returns false, and warns, unless the object has each of the methods. */
export function hasMethods(object: object | undefined, names: string[], consequence: string): boolean {
  const lacking = names.find((name) => typeof Reflect.get(Object(object), name) !== 'function');
  if (lacking !== undefined) warnOfUnknownJest(`method ${lacking}()`, consequence);
  return lacking === undefined;
}

/** Gives an instance a method of its own. `replacement` gets the method that it had, bound to it. */
export function override<Instance extends object, Name extends keyof Instance>(
  instance: Instance,
  name: Name,
  replacement: (original: NonNullable<Instance[Name]>) => Instance[Name],
): void {
  instance[name] = replacement((instance[name] as Method).bind(instance) as NonNullable<Instance[Name]>);
}

/**
 * Returns a view of an instance in which one method is another. The rest run on the instance itself, so only a method
 * that is called with the view as its `this` sees the difference.
 */
export function withMethod<Instance extends object, Name extends keyof Instance>(
  instance: Instance,
  name: Name,
  method: Instance[Name],
): Instance {
  const get = (_: Instance, key: string | symbol): unknown => {
    const member: unknown = key === name ? method : Reflect.get(instance, key);
    return typeof member === 'function' ? member.bind(instance) : member;
  };
  return new Proxy(instance, { get });
}
