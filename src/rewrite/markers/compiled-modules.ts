// Looks at the source of an ES module that a host compiles to CommonJS.

import type { Node } from '../../ast/nodes.js';
import { type Range, rangeOf } from '../../ast/nodes.js';
import { parseSource } from '../../ast/project-source/parse.js';
import { scanLeniently } from '../../imports/scan.js';
import { startsAsModule } from '../../imports/statements/read-statements.js';
import { mayHaveModuleSyntax } from '../../resolve/files/file-info.js';
import { SourceEdit } from '../../text/edit/source-edit.js';

/** Returns true if a source, which may be TypeScript or JSX, has an `import` or `export` statement. */
export function hasModuleSyntax(source: string): boolean {
  if (startsAsModule(source)) return true;
  if (!mayHaveModuleSyntax(source)) return false;
  const { exports, requests, isFullyLexed } = scanLeniently(source);
  if (exports.length > 0 || requests.some(({ isDynamic }) => !isDynamic)) return true;
  // If the lexer failed (on JSX, say), we have no list of exports.
  return !isFullyLexed && source.split('\n').some((line) => line.startsWith('export') && startsAsModule(line));
}

const isESModuleKey = (node: Node): boolean => node.type === 'Identifier' && node.name === '__esModule';

/** Returns the `export` of `export const __esModule`, or the `a as __esModule,` of `export { a as __esModule, b }`. */
function exportingRange(statement: Node): Range | undefined {
  if (statement.type !== 'ExportNamedDeclaration') return undefined;
  const { declaration, specifiers } = statement;
  if (declaration?.type === 'VariableDeclaration') {
    const isOnlyVariable = declaration.declarations.length === 1 && isESModuleKey(declaration.declarations[0].id);
    return isOnlyVariable ? { start: rangeOf(statement).start, end: rangeOf(declaration).start } : undefined;
  }
  const index = specifiers.findIndex(({ exported }) => isESModuleKey(exported));
  if (index < 0) return undefined;
  const [previous, own, next] = [index - 1, index, index + 1].map((at) => specifiers[at] && rangeOf(specifiers[at]));
  if (next) return { start: own.start, end: next.start };
  return previous ? { start: previous.end, end: own.end } : rangeOf(statement);
}

/**
 * Compilers either reject a module's own export of `__esModule`, or define it twice. This returns the source without
 * that export, with every position as it was, or undefined if it has none.
 */
export function withoutESModuleExport(path: string, source: string): string | undefined {
  if (!source.includes('__esModule') || !mayHaveModuleSyntax(source)) return undefined;
  if (!scanLeniently(source).exports.some(({ name }) => name === '__esModule')) return undefined;
  let range: Range | undefined;
  try {
    range = parseSource(path, source).program.body.map(exportingRange).find(Boolean);
  } catch {
    // The compiler will report whatever is wrong with the source.
  }
  if (!range) return undefined;
  const edit = new SourceEdit(source);
  edit.blank(range.start, range.end);
  return edit.toString();
}
