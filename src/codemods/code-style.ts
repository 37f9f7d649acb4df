// Writes new code in the style of the statement that it replaces.

import { IDENTIFIER } from '../rewrite/free-names.js';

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
