// Tells an ES module from a script that only has the words `import` and `export`, say in a comment.

import { withTape } from './lex.js';
import { moduleSyntaxAt } from './patterns/module-syntax.js';
import { SITE_EXPORT, SITE_IMPORT, STRIDE, searchNear, sites, sitesLength } from './scan/tape.js';

function hasModuleSyntax(): boolean {
  for (let site = 0; site < sitesLength; site += STRIDE) {
    const kind = sites[site] & 7;
    if (kind !== SITE_IMPORT && kind !== SITE_EXPORT) continue;
    searchNear(sites[site + 2]);
    if (moduleSyntaxAt(kind, sites[site] >> 3, sites[site + 1]) !== undefined) return true;
  }
  return false;
}

/** Returns false if the source has an `import` or `export` statement or `import.meta`, or if it cannot be lexed. */
export function lexesAsScript(text: string): boolean {
  try {
    return !withTape(text, hasModuleSyntax);
  } catch {
    return false;
  }
}
