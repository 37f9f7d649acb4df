// Applies the planned changes to one file. Every position comes from the parser.

import { rangeOf } from '../../ast/nodes.js';
import { isRequestStatement } from '../../ast/project-source/statements.js';
import type { SourceModule } from '../checking/source-module.js';
import { CodeStyle } from './code-style.js';
import { FileEditor } from './file-editor.js';
import type { FileFix } from './fixes.js';
import { rewriteGlobals } from './rewrite-globals.js';
import { ImportRewriter } from './rewrite-imports.js';

/** Returns the file's new source. Throws if that cannot be parsed. */
export function rewriteFile({ file, requests }: SourceModule, fix: FileFix): string {
  const editor = new FileEditor(file);
  if (fix.globals.size > 0) rewriteGlobals(editor, fix);
  const imports = new ImportRewriter(editor);
  for (const statement of editor.tree.program.body.filter(isRequestStatement)) {
    const ofStatement = fix.requests.get(rangeOf(statement).start);
    if (ofStatement) imports.rewrite(statement, ofStatement);
  }
  for (const { start, specifierStart, specifierEnd } of requests.filter(({ isDynamic }) => isDynamic)) {
    const { specifier } = fix.requests.get(start) ?? {};
    const style = new CodeStyle(file.source[specifierStart], false);
    if (specifier !== undefined) editor.edited.update(specifierStart, specifierEnd, style.string(specifier));
  }
  return editor.finish();
}
