/** Loading one of these prints a warning or changes the process. */
const NOT_INERT = /^(?:node:)?(?:_|(?:domain|ffi|punycode|quic|repl|sqlite|sys|test|trace_events|vfs|wasi)\b)/;

/** A built-in module's exports, where loading it has no effect that a program could see. */
export function inertBuiltIn(id: string): object | undefined {
  return NOT_INERT.test(id) ? undefined : process.getBuiltinModule(id);
}
