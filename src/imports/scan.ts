// Finds all the imports and exports of an ES module, with es-module-lexer.
//
// Why it exists beside the other tokenisers: only this one finds every `export` and every `import()`, wherever it
// stands, which the CommonJS lexer in src/lexer/ does not look for. But it has to be loaded and compiled first, and it
// fails on JSX. So statements/read-statements.ts goes first for simple files, and takes over when this one fails.

import { parse as parseWithWebAssembly } from 'es-module-lexer';
import { parse as parseWithoutWebAssembly } from 'es-module-lexer/js';
import type { Exported, ModuleRequest, ModuleScan } from '../ast/requests.js';
import { chunks } from '../platform/chunks/build.js';
import { requestAt, roughScan } from './statements/read-statements.js';

/** es-module-lexer never shrinks its memory, so we unload it after a source of this length. */
const HUGE_SOURCE_LENGTH = 4_000_000;

/** Under `--jitless` there is no WebAssembly, and under `ulimit -v` it may get no memory. */
let hasWebAssembly = typeof WebAssembly === 'object';

function lexModule(written: string): ReturnType<typeof parseWithWebAssembly> {
  // es-module-lexer takes a byte order mark for part of a word, and knows `#!` only at position 0. We replace both with
  // something of the same length.
  const source = written.startsWith('\ufeff')
    ? written.replace(/^\ufeff(#!)?/, (_, bang) => (bang ? ' //' : ' '))
    : written;
  const parse = hasWebAssembly ? parseWithWebAssembly : parseWithoutWebAssembly;
  if (source.length > HUGE_SOURCE_LENGTH) chunks.unload(hasWebAssembly ? 'esm-lexer' : 'esm-lexer-js');
  try {
    return parse(source);
  } catch (error) {
    // An error in the source has its position as `idx`.
    if (!hasWebAssembly || 'idx' in Object(error)) throw error;
    hasWebAssembly = false;
    return lexModule(written);
  }
}

/** Throws if the source is not JavaScript that es-module-lexer can read. */
export function scanModule(source: string): ModuleScan {
  const [imports, exports, , hasModuleSyntax] = lexModule(source);
  const requests: ModuleRequest[] = [];
  for (const found of imports) {
    if (found.type === 'import-meta' || found.phase === 'source') continue;
    const isDynamic = found.type === 'dynamic';
    // For a static import, es-module-lexer gives the specifier's range without its quotes.
    const quote = isDynamic ? 0 : 1;
    const specifier = found.type === 'dynamic' && found.glob ? undefined : found.specifier;
    const location = {
      start: found.importStart,
      end: found.importEnd,
      isDeferred: found.phase === 'defer',
      specifierStart: found.start - quote,
      specifierEnd: found.end + quote,
    };
    requests.push(requestAt({ ...location, specifier, isDynamic, hasAttributes: found.attributesStart >= 0 }, source));
  }
  return {
    requests,
    exports: exports.flatMap((found): Exported[] => {
      if (found.type === 'reexport-all' || found.typeOnly) return [];
      const { name, start, end } = found;
      if (found.type === 'direct') return [{ name, start, end, local: found.localName }];
      const { from, importName } = found;
      return [{ name, start, end, ...(importName === null ? { namespaceOf: from } : { from, local: importName }) }];
    }),
    isFullyLexed: true,
    hasModuleSyntax,
  };
}

/**
 * Scans a source that another tool may have yet to compile, such as JSX. If the lexer fails, this still finds the
 * `import … from` and `export … from` statements that start a line.
 */
export function scanLeniently(source: string): ModuleScan {
  try {
    return scanModule(source);
  } catch {
    return roughScan(source);
  }
}
