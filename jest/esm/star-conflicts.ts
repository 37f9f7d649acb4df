// Keeps a name that we add to an inner barrel from making that name ambiguous in an outer one.
//
//   vendor.mjs   export * from 'strings';           We add `format`, which Jest misses.
//   index.mjs    export * from './vendor.mjs';
//                export * from './money.mjs';       This has `format` too, and without us it is the only one.
//
// index.mjs then gets `export { format } from './money.mjs'`, which goes before any `export *`.

import { nodeStarNames } from '../../src/export-list/node-names.js';
import { Importer } from '../../src/imports/importer.js';
import type { ModuleInfo } from '../../src/plan/plan.js';
import type { Files } from '../../src/resolve/files/files.js';
import { StarWalk } from '../../src/resolve/star-walk.js';
import { NEVER_LISTED, nameSource } from '../../src/text/names.js';

export class StarConflicts {
  private readonly files: Files;
  private readonly commonJSFor: (specifier: string, from: string) => ModuleInfo | undefined;
  private readonly starsByPath = new Map<string, string[]>();

  constructor(files: Files, commonJSFor: StarConflicts['commonJSFor']) {
    this.files = files;
    this.commonJSFor = commonJSFor;
  }

  /** Returns the statements to append to a barrel. */
  statementsFor(barrel: string, { starSpecifiers, exportNames }: Importer): string {
    const specifiers = [...new Set(starSpecifiers)];
    const added = specifiers.length > 1 ? this.namesAddedBelow(barrel, specifiers) : [];
    if (added.length === 0) return '';
    const provided = specifiers.map((specifier) => nodeStarNames([specifier], barrel, this.files));
    const statementFor = (name: string): string => {
      const [only, other] = specifiers.filter((_, index) => provided[index].has(name));
      const isNeeded = only !== undefined && other === undefined && !exportNames.has(name) && !NEVER_LISTED.has(name);
      return isNeeded ? `export{${nameSource(name)}}from${JSON.stringify(only)};` : '';
    };
    return [...new Set(added)].map(statementFor).join('');
  }

  /** Returns the names that the inner barrels may get from us. */
  private namesAddedBelow(root: string, specifiers: string[]): string[] {
    const modules: ModuleInfo[] = [];
    const walk = new StarWalk(root, specifiers);
    for (const { barrel, specifier } of walk) {
      const commonJS = this.commonJSFor(specifier, barrel);
      const path = commonJS ? undefined : this.files.resolve(specifier, barrel, 'import');
      if (commonJS && barrel !== root) modules.push(commonJS);
      if (path !== undefined && !path.startsWith('node:') && walk.isFirstVisit(path))
        walk.descend(path, this.starsOf(path));
    }
    return modules.flatMap((module) =>
      module.exportList(true).names.flatMap(({ name }) => (module.isDetected(name) ? [] : name)),
    );
  }

  private starsOf(path: string): string[] {
    if (!this.starsByPath.has(path)) this.starsByPath.set(path, new Importer(this.files.source(path)).starSpecifiers);
    return this.starsByPath.get(path) as string[];
  }
}
