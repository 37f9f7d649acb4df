// Writes new code in the style of the statement that it replaces.

import type { ImportedName } from '../../ast/requests.js';
import { IDENTIFIER } from '../../rewrite/free-names.js';

type Renaming = Pick<ImportedName, 'name' | 'alias'>;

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

  /** Writes `const { a, b: c } = whole` for the variables, and `import D = whole.D` for each alias. */
  declarations(variables: Renaming[], aliases: Renaming[], whole: string): string[] {
    const entries = variables.map(({ name, alias }) => (name === alias ? name : `${this.key(name)}: ${alias}`));
    const statements = [
      ...(entries.length > 0 ? [`const { ${entries.join(', ')} } = ${whole}`] : []),
      ...aliases.map(({ name, alias }) => `import ${alias} = ${whole}.${name}`),
    ];
    return statements.map((statement) => statement + this.semicolon);
  }
}
