// Writes the named exports of an ES module that wraps CommonJS for importers that it does not know: a stub or a bundle.

import { type FileExportList, isGetterWithSideEffects, offeredNames } from '../export-list/result/export-list.js';
import { isPlainWord, nameSource } from '../text/names.js';

const quote = JSON.stringify;

/** Returns the names that a bundle exports. It reads each as it loads, so a getter with side effects stays out too. */
export function bundledNames(exportList: FileExportList): string[] {
  return offeredNames(exportList.names.filter((entry) => !isGetterWithSideEffects(entry)));
}

/** Of several modules behind `export *`, this leaves each name only to the first that has it, unless it is `taken`. */
export function withoutConflicts<Module extends { names: string[] }>(
  modules: Module[],
  taken: Iterable<string>,
): Module[] {
  const given = new Set(taken);
  return modules.flatMap((module) => {
    const names = module.names.filter((name) => !given.has(name));
    for (const name of names) given.add(name);
    return names.length > 0 ? [{ ...module, names }] : [];
  });
}

/** Returns statements that export each name of the variable `exported`. A getter that throws gives `undefined`. */
export function namedExportsSource(names: string[]): string {
  if (names.length === 0) return '';
  return (
    'const read = (name) => { try { return exported[name]; } catch {} };\n' +
    names.map((name, index) => `const v${index} = /* @__PURE__ */ read(${quote(name)});\n`).join('') +
    `export {\n${names.map((name, index) => `  v${index} as ${nameSource(name)},\n`).join('')}};\n`
  );
}

/**
 * The same for a bundle, in syntax that every target has. It reads the names off `variable`, and its own variables start
 * with `prefix`.
 */
export function readExportsSource(variable: string, names: string[], prefix: string): string {
  const lines = names.map((name, index) => {
    const value = `/* @__PURE__ */ ${prefix}read(${variable}, ${quote(name)})`;
    return `var ${prefix}${index} = ${value}; export { ${prefix}${index} as ${nameSource(name)} };\n`;
  });
  return `function ${prefix}read(from, name) { try { return from[name]; } catch (error) {} }\n${lines.join('')}`;
}

/** Reads each list of names off what its specifier requires, which lies in `exported0`, `exported1` and so on. */
export function bundledExportsSource(lists: [specifier: string, names: string[]][], allowsStrings: boolean): string {
  const sources = lists.map(([specifier, names], number) => {
    const spelt = names.filter((each) => allowsStrings || isPlainWord(each));
    return `var exported${number} = require(${quote(specifier)});\n${readExportsSource(`exported${number}`, spelt, `v${number}_`)}`;
  });
  return sources.join('');
}
