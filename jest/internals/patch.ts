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
