/** An error with a stable `code`. Its message says what happened, where, and what to do next. */
export function codedError(code: string, message: string, Kind: ErrorConstructor = Error): Error & { code: string } {
  return Object.assign(new Kind(message), { code });
}

export const messageOf = (error: unknown): string => (error as Error | undefined)?.message ?? String(error);
