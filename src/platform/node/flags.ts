/** Returns the flags that this Node runs with, from its command line and from NODE_OPTIONS. */
export function nodeFlags(): string[] {
  const fromEnvironment = process.env.NODE_OPTIONS?.match(/(?:[^\s"]|"[^"]*")+/g) ?? [];
  return [...fromEnvironment.map((flag) => flag.replaceAll('"', '')), ...process.execArgv];
}

/** Returns the values of the flags in `names`, whether written as `--name value` or `--name=value`. */
export function flagValues(...names: string[]): string[] {
  return nodeFlags().flatMap((flag, index, flags) => {
    if (names.includes(flag)) return flags.slice(index + 1, index + 2);
    const name = names.find((candidate) => flag.startsWith(`${candidate}=`));
    return name === undefined ? [] : [flag.slice(name.length + 1)];
  });
}

/** Returns the `exports` conditions that the user has added. */
export const conditionFlags = (): string[] => flagValues('--conditions', '-C');

/** Returns the `exports` conditions that Node takes for an import, or for a `require()`. */
export const nodeConditions = (kind: 'import' | 'require'): string[] => [
  'node',
  kind,
  'module-sync',
  'node-addons',
  ...conditionFlags(),
];
