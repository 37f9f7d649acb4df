// Writes facades that stand alone in a `data:` URL, for where no hook can serve a virtual module.

import { pathToFileURL } from 'node:url';
import type { CallStyle } from '../ast/usage-types.js';
import type { Plan } from '../plan/plan.js';
import { distPath } from '../platform/chunks/build.js';
import type { ImportSite } from '../runtime/errors/missing-export.js';
import { SOURCE_URL_COMMENT } from '../runtime/source-url.js';

const quote = JSON.stringify;

/** Returns the URL of the module that has the exports of src/runtime/reader.ts. */
const readerURL = (): string => pathToFileURL(distPath('reader.mjs')).href;

/** Writes a facade over the module at the URL `from`. Every name and path in it is a JSON string. */
export function standaloneFacadeSource(
  from: string,
  plan: Plan,
  importSite: ImportSite,
  callOf?: (name: string) => CallStyle | undefined,
): string {
  const added = [...plan].map(
    ([name, mode], index) =>
      `const v${index} = read(real, ${quote(name)}, ${quote(mode)}, site, ${quote(callOf?.(name))}); export { v${index} as ${quote(name)} };`,
  );
  return [
    `import * as real from ${quote(from)};`,
    `export * from ${quote(from)};`,
    plan.has('default') ? '' : `export { default } from ${quote(from)};`,
    `import { read } from ${quote(readerURL())};`,
    `const site = ${quote(importSite)};`,
    ...added,
  ].join('\n');
}

export const dataURL = (source: string): string =>
  `data:text/javascript;base64,${Buffer.from(source + SOURCE_URL_COMMENT).toString('base64')}`;

/** Returns a statement for Vite's dev server that imports the reader. It leaves a `data:` URL to Node, and no file. */
export const readerImport = (variable: string): string =>
  `import * as ${variable} from ${quote(dataURL(`export * from ${quote(readerURL())};`))};`;
