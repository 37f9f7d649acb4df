// The text of facades that stand alone, for where no hook can serve a module of ours. Every name and path in it is a JSON string.

import { SOURCE_URL } from '../loader/facades/virtual-modules.js';
import type { Plan } from '../plan/plan.js';
import type { ImportSite } from '../runtime/missing-export.js';
import { readerSource } from './embedded-code.js';

const quote = JSON.stringify;

/** A facade that needs no other generated module. */
export function standaloneFacadeSource(from: string, plan: Plan, importSite: ImportSite): string {
  const source = quote(from);
  const names = [...plan].map(
    ([name, reading], index) =>
      `const v${index} = read(host, ${quote(name)}, ${quote(reading)}, asker); export { v${index} as ${quote(name)} };`,
  );
  return [
    `import * as host from ${source};`,
    `export * from ${source};`,
    plan.has('default') ? '' : `export { default } from ${source};`,
    `const { read } = ${readerSource()};`,
    `const asker = ${quote(importSite)};`,
    ...names,
  ].join('\n');
}

export const dataURL = (source: string): string =>
  `data:text/javascript;base64,${Buffer.from(source + SOURCE_URL).toString('base64')}`;
