// Sends a script's `import()` calls to the linker, for a host that cannot run them.

import { rangeOf } from '../../../src/ast/nodes.js';
import { parseJavaScript } from '../../../src/ast/parse.js';
import { ScopeAnalysis } from '../../../src/ast/scopes.js';
import { startsStatement } from '../../../src/ast/surroundings.js';
import { SourceEdit } from '../../../src/rewrite/source-edit.js';
import { unusedPrefix } from '../../../src/rewrite/unused-prefix.js';
import { LINKER_SPECIFIER } from '../link/shape.js';

export interface ImportCall {
  /** The position of the word `import`. */
  start: number;
  specifier: string;
  startsStatement: boolean;
}

/** Returns the calls whose specifier is a string literal. */
export function literalImportCalls(source: string): ImportCall[] {
  const program = parseJavaScript(source, 'commonjs');
  const calls = program ? new ScopeAnalysis(program).importCalls : [];
  return calls.flatMap((call) => {
    const { source: written } = call.node;
    if (written.type !== 'Literal') return [];
    return {
      start: rangeOf(call.node).start,
      specifier: String(written.value),
      startsStatement: startsStatement(call),
    };
  });
}

/**
 * A function's text may be sent to a worker or a browser, where no function of ours exists. So the new callee falls
 * back on a real `import()`.
 */
export function redirectImportCalls(source: string, calls: ImportCall[]): SourceEdit {
  const edit = new SourceEdit(source);
  const load = `${unusedPrefix(source)}import`;
  const callee = `(typeof ${load}==="function"?${load}:(...args)=>import(args[0],args[1]))`;
  // After a line without a semicolon, a statement must not start with a parenthesis.
  for (const call of calls)
    edit.replace(call.start, call.start + 'import'.length, call.startsStatement ? `0,${callee}` : callee);
  const linker = `module.require(${JSON.stringify(LINKER_SPECIFIER)})`;
  edit.append(`function ${load}(specifier){return ${linker}.import(specifier,module.filename)}`);
  return edit;
}
