// Converts an ES module to a script that Jest's `require()` can load, and that keeps the rules of ES modules.
//
//   import { roll } from 'dice';
//   export const play = () => roll();
//
// becomes
//
//   (require("cjs-named:runtime").define)(module, (function* ($c$i, $c$n, $c$m) {
//   "use strict"; let roll; yield [() => play];
//   const play = () => (roll = $c$i[0].roll)();
//   }));
//
// and the shape `{ requests: [['dice', ['roll']]], locals: [['play']], … }`. shape.ts says what the linker does
// with both. A file that is a script already gets only its `import()` calls, and any `import.meta` that a compiler left.

import type { ESTree } from 'meriyah';
import { boundIdentifiers, rangeOf } from '../../../src/ast/nodes.js';
import { parseJavaScript } from '../../../src/ast/parse.js';
import { PartialTree } from '../../../src/ast/partial-tree.js';
import { ScopeAnalysis } from '../../../src/ast/scopes.js';
import { scanLeniently } from '../../../src/imports/scan.js';
import { startsAsModule } from '../../../src/imports/statements/read-statements.js';
import { unusedPrefix } from '../../../src/rewrite/unused-prefix.js';
import { type Change, SourceEdit } from '../../../src/text/edit/source-edit.js';
import { lineFinder } from '../../../src/text/lines.js';
import { WRAPPER_VARIABLES } from '../../../src/text/names.js';
import { OWN_SPECIFIER } from '../../sandbox/sandbox.js';
import { MAY_COMPILE_IMPORT_CALL, redirectImportCalls } from './import-calls.js';
import { ReferenceEditor } from './references.js';
import type { ModuleShape } from './shape.js';
import { ModuleStatements } from './statements.js';

export interface ConvertSettings {
  /** Whether a compiler has made the source. Without `import` and `export` statements, it is then CommonJS already. */
  isCompiled: boolean;
  /** An installed module does not see `require` and `__dirname`. The project's own does, as when Babel compiles it. */
  isInstalled: boolean;
  /**
   * This is set if the file's extension or its package makes it an ES module, even without module syntax. With
   * `'unless-commonjs'`, one that uses `require` or `exports` stays a script, as Jest alone would have run it as one.
   */
  isDeclaredModule?: 'always' | 'unless-commonjs';
  /** Whether a script's `import()` calls are left to Jest. */
  keepsImportCalls: boolean;
}

/** This is plain data. A script has no `shape`, and may have no `changes`. */
export interface Conversion {
  changes: Change[];
  shape?: ModuleShape;
}

const quote = JSON.stringify;

const isModuleStatement = ({ type }: ESTree.Node): boolean => type === 'ImportDeclaration' || type.startsWith('Export');

/** Whether a statement is `_getJestObj().mock(…)`, which is what babel-jest makes of `jest.mock(…)`. */
function isHoistedJestCall(node: ESTree.Node): boolean {
  if (node.type === 'ExpressionStatement') return isHoistedJestCall(node.expression);
  if (node.type === 'CallExpression') return isHoistedJestCall(node.callee);
  if (node.type === 'MemberExpression') return isHoistedJestCall(node.object);
  return node.type === 'Identifier' && node.name.startsWith('_getJestObj');
}

function replaceImportMetas(edit: SourceEdit, { importMetas }: ScopeAnalysis, context: string): void {
  for (const { start, end } of importMetas.map(({ node }) => rangeOf(node)))
    edit.replace(start, end, `${context}.meta`);
}

/**
 * Returns the code before the module's own. Without the first parenthesis, V8 would put `require.define` before the names
 * that it makes up for a stack trace. The one before `function` has it compile that at once, and not parse it twice.
 */
function prologue(statements: ModuleStatements, prefix: string, awaits: boolean): string {
  const { imports, exportedVariables, hasAnonymousFunction } = statements;
  const parameters = ['i', 'n', 'm', 's'].map((letter) => prefix + letter);
  const getters = `[${exportedVariables.map((variable) => `()=>${variable}`)}]`;
  return [
    `(require(${quote(OWN_SPECIFIER)}).define)(module,(${awaits ? 'async function' : 'function*'}(${parameters}){`,
    '"use strict";',
    imports.size > 0 ? `let ${[...imports.keys()]};` : '',
    hasAnonymousFunction ? `${prefix}m.nameDefault(${prefix}default);` : '',
    awaits ? `${prefix}s.define(${getters});` : `yield${getters};`,
  ].join('');
}

function convertModule(
  source: string,
  program: ESTree.Program,
  scopes: ScopeAnalysis,
  isInstalled: boolean,
): Conversion {
  const prefix = unusedPrefix(source);
  const edit = new SourceEdit(source);
  const statements = new ModuleStatements(program, edit, `${prefix}default`);
  const { shape, imports } = statements;
  const awaits = !!scopes.topLevelAwait;
  if (scopes.topLevelAwait) shape.awaitLine = lineFinder(source)(rangeOf(scopes.topLevelAwait).start);

  const references = new ReferenceEditor(edit, source, scopes, prefix);
  for (const [variable, binding] of imports) references.editImport(variable, binding);
  for (const variable of isInstalled ? WRAPPER_VARIABLES : []) references.hide(variable);
  references.editDirectEvals(imports);
  replaceImportMetas(edit, scopes, `${prefix}m`);
  redirectImportCalls(edit, source, scopes, { variable: `${prefix}m`, expression: `${prefix}m` });

  // babel-jest moves `jest.mock(…)` above the imports, and counts on their running after it.
  const lastEarly = program.body.findLast(isHoistedJestCall);
  const waitForTurn = awaits ? `;if(${prefix}s.turn)await ${prefix}s.turn;` : ';yield;';
  if (lastEarly) edit.insertAfter(rangeOf(lastEarly).end, waitForTurn);
  if (lastEarly) shape.hasEarlyStatements = true;
  // Jest 29 gets the columns of a script's first line wrong, so code that stands there moves to the second.
  const firstCode = program.body.find((statement) => !('source' in statement && statement.source));
  const lineBreak = firstCode && !source.slice(0, rangeOf(firstCode).start).includes('\n') ? '\n' : '';
  edit.prepend(prologue(statements, prefix, awaits) + (awaits && !lastEarly ? waitForTurn : '') + lineBreak);
  edit.append('}));');
  return { changes: edit.sortedChanges(), shape };
}

/** A compiler has left `const __dirname = …` in a script, where that name is a parameter. Only `var` may declare it again. */
function allowWrapperNames(edit: SourceEdit, { program }: ScopeAnalysis): void {
  for (const statement of program.body) {
    if (statement.type !== 'VariableDeclaration' || statement.kind === 'var') continue;
    const names = statement.declarations.flatMap(({ id }) => boundIdentifiers(id));
    const { start } = rangeOf(statement);
    if (names.some(({ name }) => WRAPPER_VARIABLES.includes(name)))
      edit.replace(start, start + statement.kind.length, 'var'.padEnd(statement.kind.length));
  }
}

/** A script keeps its own `exports`. The function that gives its context is hoisted, so its directives stay first. */
function convertScript(source: string, scopes: ScopeAnalysis, { keepsImportCalls }: ConvertSettings): Conversion {
  const name = `${unusedPrefix(source)}m`;
  const edit = new SourceEdit(source);
  replaceImportMetas(edit, scopes, `${name}()`);
  if (scopes.importMetas.length > 0) allowWrapperNames(edit, scopes);
  if (!keepsImportCalls) redirectImportCalls(edit, source, scopes, { variable: name, expression: `${name}()` });
  const making = `module.require(${quote(OWN_SPECIFIER)}).context(module.filename)`;
  if (!edit.isEmpty) edit.append(`function ${name}(){return ${name}.made??=${making}}`);
  return { changes: edit.sortedChanges() };
}

/** Whether a source that can be parsed as an ES module is one. */
function isModule(program: ESTree.Program, scopes: ScopeAnalysis, settings: ConvertSettings): boolean {
  if (program.body.some(isModuleStatement)) return true;
  if (settings.isCompiled) return false;
  if (scopes.importMetas.length > 0 || settings.isDeclaredModule === 'always') return true;
  return !!settings.isDeclaredModule && WRAPPER_VARIABLES.every((name) => scopes.globalReferences(name).length === 0);
}

/** What is no plain JavaScript, such as JSX, gets no changes, and Jest reports it. */
export function convert(source: string, settings: ConvertSettings): Conversion {
  const scan = settings.isDeclaredModule || startsAsModule(source) ? undefined : scanLeniently(source);
  const mayBeModule = !scan?.isFullyLexed || scan.hasModuleSyntax;
  const program = mayBeModule ? parseJavaScript(source, 'module') : undefined;
  if (program) {
    const scopes = new ScopeAnalysis(program);
    if (isModule(program, scopes, settings)) return convertModule(source, program, scopes, settings.isInstalled);
    return convertScript(source, scopes, settings);
  }
  // In most scripts, the word stands only in comments and strings.
  const mayCallImport = !scan?.isFullyLexed || scan.requests.length > 0 || MAY_COMPILE_IMPORT_CALL.test(source);
  const ask = () => new PartialTree(source).ask(['import'], (scopes) => convertScript(source, scopes, settings));
  return (mayCallImport && !settings.keepsImportCalls && ask()) || { changes: [] };
}
