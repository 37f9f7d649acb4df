import { Module } from 'node:module';

/**
 * Replaces TypeScript's types by spaces, as Node does before it runs such a file, so that no position moves. Returns
 * the source as it is where this Node cannot strip types, or where the source needs a compiler (an `enum` does).
 */
export function stripTypes(source: string): string {
  if (!Module.stripTypeScriptTypes) return source;
  const { emitWarning } = process;
  try {
    // Node warns that the function is experimental, which the program would not print without us.
    process.emitWarning = () => {};
    return Module.stripTypeScriptTypes(source);
  } catch {
    return source;
  } finally {
    process.emitWarning = emitWarning;
  }
}
