// Reads the imports and exports of an ES module.

import { parse as parseWithWebAssembly } from 'es-module-lexer';
import { parse as parseWithoutWebAssembly } from 'es-module-lexer/js';
import { chunks } from '../platform/chunks/build.js';
import { requestAt, roughScan } from './statements/read-statements.js';
import type { Exported, ModuleRequest, ModuleScan } from './statements/requests.js';

/** es-module-lexer never shrinks its memory, so it is dropped after a text of this length. */
const HUGE_SOURCE_LENGTH = 4_000_000;

/** Throws where the text is not JavaScript. */
export function scanModule(source: string): ModuleScan {
  const hasWebAssembly = typeof WebAssembly === 'object';
  const parse = hasWebAssembly ? parseWithWebAssembly : parseWithoutWebAssembly;
  if (source.length > HUGE_SOURCE_LENGTH) chunks.unload(hasWebAssembly ? 'esm-lexer' : 'esm-lexer-js');
  // es-module-lexer takes a byte order mark for part of a word.
  const [imports, exports] = parse(
    source.startsWith('\ufeff') ? source.replace(/^\ufeff(#!)?/, (_, bang) => (bang ? ' //' : ' ')) : source,
  );
  const requests: ModuleRequest[] = [];
  for (const found of imports) {
    if (found.type === 'import-meta' || found.phase === 'source') continue;
    const isDynamic = found.type === 'dynamic';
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
      return [{ name, start, end, ...(found.importName !== null && { from: found.from, local: found.importName }) }];
    }),
    isExact: true,
  };
}

/** Scans a text that another tool may have yet to compile, such as JSX: it finds at least the plain statements. */
export function scanLeniently(source: string): ModuleScan {
  try {
    return scanModule(source);
  } catch {
    return roughScan(source);
  }
}
