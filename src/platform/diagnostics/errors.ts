/** Returns the last sentence of a message, which points at its entry in the manual. */
export const errorDocsLink = (anchor: string): string => `See cjs-named/docs/errors.md#${anchor}`;

/** Makes an error with a stable `code`. The message should say what happened, where, and what to do next. */
export function codedError(code: string, message: string, Kind: ErrorConstructor = Error): Error & { code: string } {
  if (!code.startsWith('ERR_CJS_NAMED_')) return Object.assign(new Kind(message), { code });
  const sentence = '.?'.includes(message.slice(-1)) ? message : `${message}.`;
  return Object.assign(new Kind(`${sentence} ${errorDocsLink(code.toLowerCase())}`), { code });
}

export const messageOf = (error: unknown): string => (error as Error | undefined)?.message ?? String(error);
