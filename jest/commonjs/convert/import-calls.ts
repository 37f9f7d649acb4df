// Sends `import()` calls to a `ModuleContext`, as Jest cannot run them without its flag.

import { type Node, rangeOf } from '../../../src/ast/nodes.js';
import { parseJavaScript } from '../../../src/ast/parse.js';
import { type NodePath, ScopeAnalysis } from '../../../src/ast/scopes.js';
import { startsStatement, withWrappers } from '../../../src/ast/surroundings.js';
import { SourceEdit } from '../../../src/text/edit/source-edit.js';

/** Says how the edited code gets at its context. */
export interface ContextAccess {
  expression: string;
  /** This variable does not exist where a function's text has been sent to, such as a worker or a browser. */
  variable: string;
}

const HAS_IMPORT_CALL = /\bimport\s*\(/;

/** Matches `new Function('s', 'return import(s)')` and `eval('import("a")')`, which hide the call from a compiler. */
export const MAY_COMPILE_IMPORT_CALL = /\b(?:Function|eval)\)?\s*\([^;]{0,200}?\bimport\s*\(/;

const ifAtHand = ({ variable }: ContextAccess, expression: string, otherwise: string): string =>
  `(typeof ${variable}!=="undefined"?${expression}:${otherwise})`;

/** Returns the code that a reference to `Function` or `eval` is called with. The latter may stand in `(0, eval)`. */
function codeGivenTo(reference: NodePath): Node | undefined {
  const isInSequence = reference.parent?.node.type === 'SequenceExpression';
  const { key, parent } = withWrappers(isInSequence ? (reference.parent as NodePath) : reference);
  const code = key === 'callee' && parent && 'arguments' in parent.node ? parent.node.arguments.at(-1) : undefined;
  return code?.type === 'SpreadElement' ? undefined : code;
}

/** Turns `import('a')` into `context.import('a')`, and `eval('import("a")')` into `eval(context.redirect('…'))`. */
export function redirectImportCalls(
  edit: SourceEdit,
  source: string,
  scopes: ScopeAnalysis,
  access: ContextAccess,
): void {
  const holder = ifAtHand(access, access.expression, '{import:(...args)=>import(args[0],args[1])}');
  for (const call of scopes.importCalls.filter(({ node }) => !node.phase)) {
    const { start } = rangeOf(call.node);
    // After a line without a semicolon, a statement must not start with a parenthesis.
    edit.replace(start, start + 'import'.length, `${startsStatement(call) ? '0,' : ''}${holder}.import`);
  }
  const compilers = MAY_COMPILE_IMPORT_CALL.test(source) ? ['Function', 'eval'] : [];
  for (const code of compilers
    .flatMap((name) => scopes.globalReferences(name))
    .flatMap((each) => codeGivenTo(each) ?? [])) {
    const { start, end } = rangeOf(code);
    if (HAS_IMPORT_CALL.test(source.slice(start, end)))
      edit.wrap(start, end, `${ifAtHand(access, `${access.expression}.redirect`, '(code)=>code')}(`, ')');
  }
}

/** The same, for code that is compiled at run time. It stays as it is if it cannot be parsed. */
export function withRedirectedImportCalls(code: string, access: ContextAccess): string {
  const program = parseJavaScript(code, 'commonjs');
  const edit = new SourceEdit(code);
  if (program) redirectImportCalls(edit, code, new ScopeAnalysis(program), access);
  return edit.toString();
}
