// The text of facades and readers that stand alone, for where no hook can serve a module of ours. Every name and path in it is a JSON string.

import type { Asker } from '../generated/missing-export.js';
import { SOURCE_URL } from './generated-modules.js';
import type { Plan } from './plan.js';

const quote = JSON.stringify;

/** src/generated/standalone.ts as one expression, put in by the build. */
declare const STANDALONE_READER: string;

/** The globals that src/generated/ uses. */
const GLOBALS = 'Array,ArrayBuffer,Error,Function,JSON,Map,Math,Number,Object,RegExp,Set,Symbol,SyntaxError';

/** An expression for the exports of src/generated/standalone.ts, whatever names the file around it declares. */
export const readerSource = (globalObject = 'globalThis'): string =>
  `(({${GLOBALS}})=>${STANDALONE_READER})(${globalObject})`;

/** A facade that needs no other generated module. */
export function standaloneFacadeSource(from: string, plan: Plan, asker: Asker): string {
  const values = [...plan].map(
    ([name, reading], index) => `const v${index}=read(host,${quote(name)},${quote(reading)},asker);`,
  );
  const exported = [...plan.keys()].map((name, index) => `v${index} as ${quote(name)}`);
  return (
    `import*as host from${quote(from)};export*from${quote(from)};${plan.has('default') ? '' : `export{default}from${quote(from)};`}` +
    `const{read}=${readerSource()},asker=${quote(asker)};${values.join('')}export{${exported}};`
  );
}

export const dataURL = (source: string): string =>
  `data:text/javascript;base64,${Buffer.from(source + SOURCE_URL).toString('base64')}`;
