// Turns each use of an imported name into a member of the default import: `has(…)` becomes `config.has(…)`.

import type { MagicString } from 'magic-string';
import type { ESTree } from 'meriyah';
import { rangeOf } from '../ast/nodes.js';
import type { ImportedName } from '../ast/requests.js';
import { ScopeAnalysis } from '../ast/scopes.js';
import { isShorthand } from '../ast/surroundings.js';

export class MemberUses {
  private readonly program: ESTree.Program;
  private readonly edited: MagicString;
  private knownScopes: ScopeAnalysis | undefined;

  constructor(program: ESTree.Program, edited: MagicString) {
    this.program = program;
    this.edited = edited;
  }

  private get scopes(): ScopeAnalysis {
    this.knownScopes ??= new ScopeAnalysis(this.program);
    return this.knownScopes;
  }

  /** Whether no other variable hides the top-level `variable` at any use of these names. */
  canReach(variable: string, names: ImportedName[]): boolean {
    const uses = names.flatMap(({ alias }) => this.scopes.topLevelReferences(alias));
    return uses.every(({ scope }) => scope.lookUp(variable)?.scope === this.scopes.top);
  }

  rewrite({ name, alias }: ImportedName, whole: string): void {
    for (const reference of this.scopes.topLevelReferences(alias)) {
      const { start, end } = rangeOf(reference.node);
      this.edited.update(start, end, `${isShorthand(reference) ? `${alias}: ` : ''}${whole}.${name}`);
    }
  }
}
