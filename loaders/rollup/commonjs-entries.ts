// Makes the ES chunk of a CommonJS entry point export its names. That is done in the finished chunk, so that the module
// graph, the files' names and the output in other formats stay as they are.

import type { ESTree } from 'meriyah';
import { nameOf, rangeOf } from '../../src/ast/nodes.js';
import { parseOutline } from '../../src/ast/outline.js';
import { usesBundlerInterop } from '../../src/plan/plan.js';
import { mayBePlainCommonJSPath } from '../../src/platform/fs/extensions.js';
import type { Options } from '../../src/platform/options.js';
import { EntryExportsFinder } from '../../src/rewrite/bundling/entry-exports.js';
import { unusedPrefix } from '../../src/rewrite/unused-prefix.js';
import { readExportsSource } from '../../src/stubs/wrapper.js';
import type { SourceEdit } from '../../src/text/edit/source-edit.js';
import { nameSource } from '../../src/text/names.js';
import { bundlerFor, pathOfId } from './bundler.js';
import type { PluginContext, RenderedChunk } from './types.js';

/**
 * @rollup/plugin-commonjs makes the default from `module.exports`, as `getDefaultExportFromCjs(a)` or `a.default`. Given
 * the variable with that default, this returns the `a`.
 */
function variableBehind(variable: string, { body }: ESTree.Program): string {
  const declarators = body.flatMap((node) => (node.type === 'VariableDeclaration' ? node.declarations : []));
  const init = declarators.find(({ id }) => id.type === 'Identifier' && id.name === variable)?.init;
  let whole: ESTree.Node | undefined;
  if (init?.type === 'CallExpression' && nameOf(init.callee).startsWith('getDefaultExportFromCjs'))
    [whole] = init.arguments;
  if (init?.type === 'MemberExpression' && nameOf(init.property) === 'default') whole = init.object;
  return whole?.type === 'Identifier' ? whole.name : variable;
}

/** Returns a variable that has the entry point's `module.exports`, which it declares as `own` if the chunk has none. */
function moduleExportsIn(program: ESTree.Program, edit: SourceEdit, own: string, unwraps: boolean): string | undefined {
  for (const statement of program.body) {
    // export default require_index();
    if (statement.type === 'ExportDefaultDeclaration' && !statement.declaration.type.endsWith('Declaration')) {
      edit.blank(rangeOf(statement).start, rangeOf(statement.declaration).start, `var ${own} =`);
      edit.append(`export default ${unwraps ? `${own} && ${own}.__esModule ? ${own}.default : ` : ''}${own};`);
      return own;
    }
    // export { index as default };
    if (statement.type !== 'ExportNamedDeclaration') continue;
    const local = statement.specifiers.find(({ exported }) => nameOf(exported) === 'default')?.local;
    if (!local) continue;
    if (!statement.source) return variableBehind(nameOf(local), program);
    edit.append(`import { ${nameSource(nameOf(local))} as ${own} } from ${JSON.stringify(statement.source.value)};`);
    return own;
  }
  return undefined;
}

export async function exportCommonJSNames(
  context: PluginContext,
  [source, edit]: [string, SourceEdit],
  { facadeModuleId, exports }: RenderedChunk,
  options: Options,
  mayBeBrowser: boolean,
): Promise<void> {
  const path = facadeModuleId === null ? undefined : pathOfId(facadeModuleId);
  if (path === undefined || !mayBePlainCommonJSPath(path) || !exports.includes('default')) return;
  const finder = new EntryExportsFinder(bundlerFor(context, mayBeBrowser, new Set()), options);
  const found = await finder.exportsOfCommonJS({ path, resolved: { id: path } });
  if (!found) return;
  for (const warning of found.warnings) context.warn(warning);
  for (const file of found.watchFiles) context.addWatchFile(file);
  const names = found.missing.flatMap((each) => each.names).filter((name) => !exports.includes(name));
  const program = found.missing.length > 0 ? parseOutline(source, []) : undefined;
  const prefix = unusedPrefix(source);
  const variable = program && moduleExportsIn(program, edit, `${prefix}all`, usesBundlerInterop(options, path));
  if (variable) edit.append(readExportsSource(variable, names, `${prefix}v`));
}
