// Makes each use of an imported variable read the export's present value.
//
// `roll()` becomes `(roll = $c$i[0].roll)()`. That passes no `this`, and V8 still says "roll is not a function".

import { rangeOf } from '../../../src/ast/nodes.js';
import type { Reference, ScopeAnalysis } from '../../../src/ast/scopes.js';
import { isShorthand, isTypeofOperand, isWritten, startsStatement } from '../../../src/ast/surroundings.js';
import type { SourceEdit } from '../../../src/text/edit/source-edit.js';
import { memberSource } from '../../../src/text/names.js';
import type { ImportBinding } from './statements.js';

/** Returns the expression that has an import's value. It cannot be assigned to. */
function slotOf({ request, name }: ImportBinding, prefix: string): string {
  if (name === undefined) return `${prefix}n[${request}]`;
  return memberSource(`${prefix}i[${request}]`, name);
}

export class ReferenceEditor {
  private readonly edit: SourceEdit;
  private readonly source: string;
  private readonly scopes: ScopeAnalysis;
  private readonly prefix: string;

  constructor(edit: SourceEdit, source: string, scopes: ScopeAnalysis, prefix: string) {
    this.edit = edit;
    this.source = source;
    this.scopes = scopes;
    this.prefix = prefix;
  }

  editImport(variable: string, binding: ImportBinding): void {
    for (const reference of this.scopes.topLevelReferences(variable)) {
      // The statement `export { a }` is gone as a whole.
      if (reference.parent?.node.type === 'ExportSpecifier') continue;
      if (isWritten(reference)) this.replace(reference, `${this.prefix}m.constant`);
      else this.replace(reference, `(${variable}=${slotOf(binding, this.prefix)})`);
    }
  }

  /** Makes a variable of the CommonJS wrapper, such as `require`, a global variable. */
  hide(variable: string): void {
    for (const reference of this.scopes.globalReferences(variable))
      this.replace(
        reference,
        `${this.prefix}m.${isTypeofOperand(reference) ? 'global' : 'globalVariables'}.${variable}`,
      );
  }

  /** The code of a direct `eval()` is not edited, so each imported variable gets its value just before that runs. */
  editDirectEvals(imports: Map<string, ImportBinding>): void {
    const assignAll = `${this.prefix}e`;
    const calls = this.scopes.globalReferences('eval').filter(({ key }) => key === 'callee');
    const codes = calls.flatMap(
      ({ parent }) => (parent?.node.type === 'CallExpression' && parent.node.arguments[0]) || [],
    );
    if (imports.size === 0 || codes.length === 0) return;
    for (const { start, end } of codes.filter(({ type }) => type !== 'SpreadElement').map(rangeOf))
      this.edit.wrap(start, end, `(${assignAll}(),`, ')');
    // In a cycle, an export may not have its value yet.
    const assignments = [...imports].map(
      ([variable, binding]) => `try{${variable}=${slotOf(binding, this.prefix)}}catch{}`,
    );
    this.edit.append(`function ${assignAll}(){${assignments.join('')}}`);
  }

  private replace(reference: Reference, expression: string): void {
    const { name } = reference.node;
    const { start, end } = rangeOf(reference.node);
    // `{ __proto__ }` makes a key, but `{ __proto__: a }` would set the prototype.
    const key = name === '__proto__' ? '["__proto__"]' : name;
    // After a line without a semicolon, a statement must not start with a parenthesis.
    const code = isShorthand(reference)
      ? `${key}:${expression}`
      : `${startsStatement(reference) ? '0,' : ''}${expression}`;
    // V8 now puts a call at its opening parenthesis. As part of this edit, that maps back to the variable.
    if (this.source[end] === '(') this.edit.replace(start, end + 1, `${code}(`);
    else this.edit.replace(start, end, code);
  }
}
