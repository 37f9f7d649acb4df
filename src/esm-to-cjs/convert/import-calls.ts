// Sends a script's `import()` calls to the linker, for a host that cannot run them.

import { parseJavaScript, rangeOf } from '../../ast/parse.js';
import { References } from '../../ast/references.js';
import { SourceEdit } from '../../rewrite/source-edit.js';
import { unusedPrefix } from '../../rewrite/unused-prefix.js';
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
  const calls = program ? new References(program.body, []).importCalls : [];
  return calls.flatMap(({ call, startsStatement }) =>
    call.source.type === 'Literal'
      ? { start: rangeOf(call).start, specifier: String(call.source.value), startsStatement }
      : [],
  );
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
  for (const { start, startsStatement } of calls)
    edit.replace(start, start + 'import'.length, startsStatement ? `0,${callee}` : callee);
  const linker = `module.require(${JSON.stringify(LINKER_SPECIFIER)})`;
  edit.append(`function ${load}(specifier){return ${linker}.import(specifier,module.filename)}`);
  return edit;
}
