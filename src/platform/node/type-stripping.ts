// Node's own way to turn TypeScript into JavaScript with the same positions.

import { Module } from 'node:module';

export const isTypeScriptPath = (path: string): boolean => /\.[cm]?tsx?$/.test(path);

/** The text without its types; or as it is, where this Node cannot strip it. */
export function stripTypes(text: string): string {
  if (!Module.stripTypeScriptTypes) return text;
  const { emitWarning } = process;
  try {
    // The warning that the function is experimental would be one more than the program prints without us.
    process.emitWarning = () => {};
    return Module.stripTypeScriptTypes(text);
  } catch {
    return text;
  } finally {
    process.emitWarning = emitWarning;
  }
}
