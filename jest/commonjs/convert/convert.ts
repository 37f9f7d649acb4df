// Converts an ES module to a script that a host's `require()` can load, and that keeps the rules of ES modules.
//
//   import { roll } from 'dice';
//   export const play = () => roll();
//
// becomes
//
//   (require("cjs-named:runtime").define)(module, (function* ($c$i, $c$n, $c$m) {
//   "use strict"; yield [() => play];
//   ; const play = () => (0, $c$i[0].roll)();
//   }));
//
// and the shape `{ requests: [['dice', ['roll']]], locals: [['play']], … }`. ../link/shape.ts says what the linker does
// with both.

import type { ESTree } from 'meriyah';
import { parseUsesOfImports } from '../../../src/ast/abridged.js';
import { rangeOf } from '../../../src/ast/nodes.js';
import { type Reference, ScopeAnalysis } from '../../../src/ast/scopes.js';
import { isCallee, isShorthand, isTypeofOperand, startsStatement } from '../../../src/ast/surroundings.js';
import { isPlainWord } from '../../../src/platform/syntax/names.js';
import { SourceEdit } from '../../../src/rewrite/source-edit.js';
import { unusedPrefix } from '../../../src/rewrite/unused-prefix.js';
import { LINKER_SPECIFIER, type ModuleShape } from '../link/shape.js';
import { finishCompiledScript, useContext } from './import-meta.js';
import { type ImportBinding, ModuleStatements } from './statements.js';

export interface ConvertSettings {
  /** Whether a compiler has made the source. Without `import` and `export` statements, it is then CommonJS already. */
  isCompiled: boolean;
  /** Whether `require`, `__dirname` and the other variables of the CommonJS wrapper are hidden, as they are in Node. */
  hidesWrapper: boolean;
  /** Returns how many of the module's first statements have to run before its imports. */
  countEarlyStatements?(statements: ESTree.Node[]): number;
}

/**
 * A module that awaits at its top level cannot be converted, and `awaitPosition` tells where it does. One that a
 * compiler has made CommonJS is not linked, and so has no `shape`.
 */
export type Conversion = { edit: SourceEdit; shape?: ModuleShape } | { awaitPosition: number };

const WRAPPER_VARIABLES = ['exports', 'require', 'module', '__filename', '__dirname'];
const WORDS_OF_INTEREST = ['import', 'await', ...WRAPPER_VARIABLES];

const quote = JSON.stringify;

/** Returns the expression that takes the place of a variable. One that is not imported is a global variable. */
function expressionFor(reference: Reference, binding: ImportBinding | undefined, prefix: string): string {
  if (!binding) return `${prefix}m.${isTypeofOperand(reference) ? 'global' : 'globalVariables'}.${reference.node.name}`;
  const { request, name } = binding;
  if (name === undefined) return `${prefix}n[${request}]`;
  return `${prefix}i[${request}]${isPlainWord(name) ? `.${name}` : `[${quote(name)}]`}`;
}

function replaceReference(edit: SourceEdit, source: string, reference: Reference, expression: string): void {
  const identifier = reference.node;
  const { start, end } = rangeOf(identifier);
  if (!isCallee(reference)) {
    // `{ __proto__ }` makes a key, but `{ __proto__: a }` would set the prototype.
    const key = identifier.name === '__proto__' ? '["__proto__"]' : identifier.name;
    edit.replace(start, end, isShorthand(reference) ? `${key}:${expression}` : expression);
    return;
  }
  // `(0, a.b)()` passes no `this`. After a line without a semicolon, a statement must not start with a parenthesis.
  const callee = `${startsStatement(reference) ? '0,' : ''}(0,${expression})`;
  // V8 now puts the call at its opening parenthesis. As part of this edit, that maps back to the variable.
  if (source[end] === '(') edit.replace(start, end + 1, `${callee}(`);
  else edit.replace(start, end, callee);
}

const isModuleStatement = ({ type }: ESTree.Node): boolean => type === 'ImportDeclaration' || type.startsWith('Export');

/**
 * Returns the code before the module's own. Without the first parenthesis, V8 would put `require.define` before the names
 * that it makes up for a stack trace. The one before `function` has it compile that at once, and not parse it twice.
 */
function prologue({ exportedVariables, hasAnonymousFunction }: ModuleStatements, prefix: string): string {
  const head = `(require(${quote(LINKER_SPECIFIER)}).define)(module,(function*(${prefix}i,${prefix}n,${prefix}m){`;
  const naming = hasAnonymousFunction ? `${prefix}m.nameDefault(${prefix}default);` : '';
  return `${head}"use strict";${naming}yield[${exportedVariables.map((variable) => `()=>${variable}`)}];`;
}

/** Returns undefined unless the source is plain JavaScript with syntax that only a module may have. */
export function convertModule(source: string, settings: ConvertSettings): Conversion | undefined {
  const abridged = parseUsesOfImports(source, WORDS_OF_INTEREST);
  if (!abridged) return undefined;
  const { program, text, toSource } = abridged;
  const prefix = unusedPrefix(source);
  const edit = new SourceEdit(text);
  const statements = new ModuleStatements(program, edit, `${prefix}default`);
  const found = new ScopeAnalysis(program);
  const hasStatements = program.body.some(isModuleStatement);
  if (!hasStatements && found.importMetas.length === 0) return undefined;
  if (found.topLevelAwait) return { awaitPosition: toSource(rangeOf(found.topLevelAwait).start) };
  if (!hasStatements && settings.isCompiled) {
    finishCompiledScript(edit, found, prefix);
    return { edit: edit.movedTo(source, toSource) };
  }

  const imported = [...statements.imports.keys()].flatMap((name) => found.topLevelReferences(name));
  const hidden = settings.hidesWrapper ? WRAPPER_VARIABLES.flatMap((name) => found.globalReferences(name)) : [];
  for (const reference of [...imported, ...hidden]) {
    // The statement `export { a }` is gone as a whole.
    if (reference.parent?.node.type === 'ExportSpecifier') continue;
    const expression = expressionFor(reference, statements.imports.get(reference.node.name), prefix);
    replaceReference(edit, text, reference, expression);
  }
  useContext(edit, found, `${prefix}m`);

  const lastEarly = program.body[(settings.countEarlyStatements?.(program.body) ?? 0) - 1];
  if (lastEarly) {
    edit.insertAfter(rangeOf(lastEarly).end, ';yield;');
    statements.shape.hasEarlyStatements = true;
  }
  // The prologue has a line to itself, because Jest 29 gets the columns of a script's first line wrong.
  edit.insertAfter(0, `${prologue(statements, prefix)}\n`);
  edit.append('}));');
  return { edit: edit.movedTo(source, toSource), shape: statements.shape };
}
