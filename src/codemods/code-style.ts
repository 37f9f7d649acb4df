// Writes new code in the style of the statement that it replaces.

import { posix } from 'node:path';
import { COMMONJS_GLOBALS } from '../ast/project-source/summary.js';
import { RESERVED_WORDS } from '../platform/syntax/reserved-words.js';

const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

export class CodeStyle {
  private readonly quoteMark: string;
  readonly semicolon: string;

  constructor(quoteMark: string, hasSemicolon: boolean) {
    this.quoteMark = quoteMark;
    this.semicolon = hasSemicolon ? ';' : '';
  }

  string(value: string): string {
    const { quoteMark } = this;
    const escaped = JSON.stringify(value).slice(1, -1);
    const special = quoteMark === '`' ? /[`$]/g : /'/g;
    return quoteMark + (quoteMark === '"' ? escaped : escaped.replace(special, '\\$&')) + quoteMark;
  }

  key(name: string): string {
    return IDENTIFIER.test(name) ? name : this.string(name);
  }

  /** Writes `const { a, b: c } = whole`. */
  destructuring(names: { name: string; alias: string }[], whole: string): string {
    const entries = names.map(({ name, alias }) => (name === alias ? name : `${this.key(name)}: ${alias}`));
    return `const { ${entries.join(', ')} } = ${whole}${this.semicolon}`;
  }
}

/** Makes up variables that a file does not have yet. */
export class FreeNames {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string>) {
    this.taken = new Set(taken);
  }

  like(wanted: string): string {
    const stem = IDENTIFIER.test(wanted) ? wanted : 'value';
    const base = RESERVED_WORDS.has(stem) ? `_${stem}` : stem;
    let name = base;
    for (let number = 2; this.taken.has(name); number++) name = `${base}${number}`;
    this.taken.add(name);
    return name;
  }

  /** Names a module: `kebab-case/sub.js` gives `sub`, and `@scope/kebab-case` gives `kebabCase`. */
  forModule(specifier: string): string {
    const last = posix.basename(specifier.replace(/(?:\/index)?(?:\.\w+)?$/, ''));
    const stem = last.replace(/[^A-Za-z\d]+(.?)/g, (_, letter: string) => letter.toUpperCase());
    // A variable called `module` or `require` would mislead tools about the file's format.
    return this.like(IDENTIFIER.test(stem) && !COMMONJS_GLOBALS.includes(stem) ? stem : 'pkg');
  }
}
