/** To load one of these prints a warning or changes the process. */
const HAS_SIDE_EFFECTS = /^(?:node:)?(?:_|(?:domain|ffi|punycode|quic|repl|sqlite|sys|test|trace_events|vfs|wasi)\b)/;

/** Returns the exports of a built-in module, unless loading it has an effect that the program could see. */
export function inertBuiltIn(id: string): object | undefined {
  return HAS_SIDE_EFFECTS.test(id) ? undefined : process.getBuiltinModule(id);
}
