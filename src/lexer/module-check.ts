// Tells an ES module from a script that only has the words `import` and `export`, say in a comment.

import { withTape } from './lex.js';
import { throwOnModuleSyntax } from './patterns/module-syntax.js';
import { SITE_EXPORT, SITE_IMPORT, STRIDE, searchNear, sites, sitesLength } from './scan/tape.js';

/** Returns false if the source has an `import` or `export` statement or `import.meta`, or if it cannot be lexed. */
export function lexesAsScript(text: string): boolean {
  try {
    withTape(text, () => {
      for (let site = 0; site < sitesLength; site += STRIDE) {
        const kind = sites[site] & 7;
        searchNear(sites[site + 2]);
        if (kind === SITE_IMPORT || kind === SITE_EXPORT) throwOnModuleSyntax(kind, sites[site] >> 3, sites[site + 1]);
      }
    });
    return true;
  } catch {
    return false;
  }
}
