// The named exports of an ES module that wraps CommonJS for importers that it does not know: a stub or a bundle.

import type { Listing } from '../listing/listing.js';

const quote = JSON.stringify;

/** Without a demand, no hidden getter is run, and the names that a namespace never lists stay out. */
export function wrappedNames({ names }: Listing): string[] {
  return names
    .filter(({ name, isHidden }) => !isHidden && !/^(?:default|then|__esModule|module\.exports)$/.test(name))
    .map(({ name }) => name);
}

/** Statements that export each name of the variable `exported`. A getter that throws gives `undefined`. */
export function namedExportsSource(names: string[]): string {
  if (names.length === 0) return '';
  const exportName = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name));
  return (
    'const read = (name) => { try { return exported[name]; } catch {} };\n' +
    names.map((name, index) => `const v${index} = /* @__PURE__ */ read(${quote(name)});\n`).join('') +
    `export {\n${names.map((name, index) => `  v${index} as ${exportName(name)},\n`).join('')}};\n`
  );
}
