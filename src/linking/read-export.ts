// The run-time half of a facade. Generated code holds this function's text, so it uses nothing outside itself.

/**
 * required  a static import: the name has to exist
 * optional  a static import of a name that may be unset
 * spelled   read off a namespace, perhaps in code that never runs, so nothing may throw
 * listed    only a key of a whole namespace: an accessor is read where a spread would read it
 * interop   the default, by a bundler's rule
 */
export type Reading = 'required' | 'optional' | 'spelled' | 'listed' | 'interop';

type Members = Record<string, unknown>;

/** `host` is the host's own namespace for the module. `fail` throws the error for a missing name. */
export function readExport(
  host: Members,
  whole: unknown,
  name: string,
  reading: Reading,
  fail: (hint: string) => never,
): unknown {
  const exported = Object(whole) as Members;
  if (name === 'module.exports') return whole;
  if (reading === 'interop') return exported.__esModule ? exported.default : whole;
  if (name in host) return host[name];

  // Object.prototype and Function.prototype, of any realm, end the search.
  const holders: object[] = [];
  for (let holder = exported; holder && holders.length < 100; holder = Object.getPrototypeOf(holder)) {
    const isShared = Object.hasOwn(holder, typeof holder === 'function' ? 'bind' : 'isPrototypeOf');
    const above = Object.getPrototypeOf(holder);
    if (
      holder !== exported &&
      isShared &&
      (!above || (typeof holder === 'function' && !Object.hasOwn(holder, 'prototype') && !Object.getPrototypeOf(above)))
    )
      break;
    holders.push(holder);
  }
  const read = (): unknown => {
    const holder = holders.find((each) => Object.hasOwn(each, name) && (each === exported || name !== 'constructor'));
    const property = holder && Object.getOwnPropertyDescriptor(holder, name);
    if (reading === 'listed') return property && (property.enumerable || !property.get) ? exported[name] : undefined;
    // A proxy may answer for names that it does not own.
    const value = holder || !(name in exported) ? exported[name] : undefined;
    if (holder || value !== undefined || reading !== 'required') return value;

    const distance = (other: string): number => {
      let row = Array.from({ length: name.length + 1 }, (_, column) => column);
      for (const letter of other.toLowerCase().split('')) {
        const above = row;
        row = [above[0] + 1];
        for (let at = 0; at < name.length; at++) {
          row.push(Math.min(row[at] + 1, above[at + 1] + 1, above[at] + (letter === name[at].toLowerCase() ? 0 : 1)));
        }
      }
      return row[name.length];
    };
    const [nearest] = holders
      .flatMap((each) => Object.getOwnPropertyNames(each))
      .filter((each) => !/^(?:__esModule|arguments|caller|constructor|length|name|prototype)$/.test(each))
      .map((each): [string, number] => [each, distance(each)])
      .sort((a, b) => a[1] - b[1]);
    return fail(nearest ? `Did you mean '${nearest[0]}'?` : 'It has no names; use its default import.');
  };
  if (reading === 'required' || reading === 'optional') return read();
  try {
    return read();
  } catch {
    return undefined;
  }
}
