/** Returns the names of some variables of the environment with one hash of their values, which may be secrets. */
export function environmentOf(names: string[]): [names: string[], hash: string] {
  const values = JSON.stringify(names.map((name) => process.env[name] ?? null));
  return [names, process.getBuiltinModule('node:crypto').hash('sha256', values, 'base64')];
}
