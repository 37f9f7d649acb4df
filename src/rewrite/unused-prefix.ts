const LETTERS = 'cdefghijklmnopqrstuvwxyzCDEFGHIJKLMNOPQRSTUVWXYZ';

/**
 * Returns a start for our variables that no name in the source has. That is `$c$`, unless the source has it, as one
 * does that we have edited before. The prefix has three characters, so that an edit fits where it goes.
 */
export function unusedPrefix(source: string): string {
  for (let index = 0; ; index++) {
    // After the Latin letters come the Chinese characters, which are valid in a name too.
    const prefix = `$${LETTERS[index] ?? String.fromCharCode(0x4e00 + index)}$`;
    if (!source.includes(prefix)) return prefix;
  }
}
