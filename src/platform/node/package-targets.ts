// Reads the "exports" and "imports" maps of a package.json, as Node does.

/** Returns what Node picks from a value of such a map: a path, null where that is ruled out, or undefined for no match. */
export function pickTarget(value: unknown, conditions: string[]): string | null | undefined {
  if (typeof value === 'string' || value === null) return value;
  const isList = Array.isArray(value);
  for (const [condition, nested] of Object.entries(Object(value))) {
    const target =
      isList || condition === 'default' || conditions.includes(condition) ? pickTarget(nested, conditions) : undefined;
    if (target !== undefined) return target;
  }
  return undefined;
}

/** Returns what stands for the `*` of a pattern in a text, or undefined if the text does not match. */
export function starIn(pattern: string, text: string): string | undefined {
  const [head, tail] = [pattern.slice(0, pattern.indexOf('*')), pattern.slice(pattern.lastIndexOf('*') + 1)];
  return text.startsWith(head) && text.endsWith(tail) ? text.slice(head.length, text.length - tail.length) : undefined;
}

/** Returns the target of the key that is the specifier, or else of the most exact pattern that matches it. */
export function targetIn(map: Record<string, unknown>, specifier: string, conditions: string[]): string | undefined {
  if (Object.hasOwn(map, specifier)) return pickTarget(map[specifier], conditions) ?? undefined;
  const [pattern] = Object.keys(map)
    .filter((key) => key.includes('*') && starIn(key, specifier))
    .sort((one, other) => other.indexOf('*') - one.indexOf('*') || other.length - one.length);
  if (pattern === undefined) return undefined;
  return pickTarget(map[pattern], conditions)?.replaceAll('*', () => starIn(pattern, specifier) as string);
}
