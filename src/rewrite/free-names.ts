// Makes up variables that a file does not have yet.

import { posix } from 'node:path';
import { WRAPPER_VARIABLES } from '../text/names.js';
import { RESERVED_WORDS } from '../text/reserved-words.js';

export const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** Whether a source may have a variable of this name. A word beside a quote is in a string, and one after a dot is a key. */
export function mayHaveVariable(source: string, name: string): boolean {
  for (let at = source.indexOf(name); at >= 0; at = source.indexOf(name, at + 1)) {
    const [before, after] = [source.slice(Math.max(at - 2, 0), at), source[at + name.length] ?? ''];
    if (!/[\w$'"]$|^[^.]\.$/.test(before) && !/[\w$'"]/.test(after)) return true;
  }
  return false;
}

export class FreeNames {
  private readonly isTaken: (name: string) => boolean;
  private readonly given = new Set<string>();
  /** This has, for each wanted name, the number that its search goes on with. */
  private readonly numbers = new Map<string, number>();

  constructor(isTaken: (name: string) => boolean) {
    this.isTaken = isTaken;
  }

  like(wanted: string): string {
    const stem = IDENTIFIER.test(wanted) ? wanted : 'value';
    // A variable called `module` or `require` would mislead tools about the file's format.
    const base = RESERVED_WORDS.has(stem) || WRAPPER_VARIABLES.includes(stem) ? `_${stem}` : stem;
    let number = this.numbers.get(base) ?? 2;
    let name = base;
    while (this.given.has(name) || this.isTaken(name)) name = `${base}${number++}`;
    this.numbers.set(base, number);
    this.given.add(name);
    return name;
  }

  /** Names a module: `kebab-case/sub.js` gives `sub`, and `@scope/kebab-case` gives `kebabCase`. */
  forModule(specifier: string, suffix = ''): string {
    const last = posix.basename(specifier.replace(/(?:\/index)?(?:\.\w+)?$/, ''));
    const stem = last.replace(/[^A-Za-z\d]+(.?)/g, (_, letter: string) => letter.toUpperCase());
    return this.like((IDENTIFIER.test(stem) ? stem : 'pkg') + suffix);
  }
}
