// npm run bench -- [programs] [lexer] [start] [calls] [chunks] [analyser] [jest] [bundlers] [command] [scaling] [--corpus DIR] [--rounds N]

import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { hostFolder, nodeBinary } from '../scripts/hosts.mjs';
import { makeReady } from '../scripts/ready.mjs';
import { analyserRows } from './analyser.mjs';
import { bundlersRows } from './bundlers.mjs';
import { callsRows } from './calls.mjs';
import { chunksRows } from './chunks.mjs';
import { commandRows } from './command.mjs';
import { jestRows } from './jest.mjs';
import { lexerRows } from './lexer.mjs';
import { output } from './measure.mjs';
import { programsRows } from './programs.mjs';
import { scalingRows } from './scaling.mjs';
import { startRows } from './start.mjs';

const SECTIONS = {
  programs: programsRows,
  lexer: lexerRows,
  start: startRows,
  calls: callsRows,
  chunks: chunksRows,
  analyser: analyserRows,
  jest: jestRows,
  bundlers: bundlersRows,
  command: commandRows,
  scaling: scalingRows,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { corpus: { type: 'string' }, rounds: { type: 'string', default: '31' } },
});
const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) throw new Error(`There is no section "${unknown}". The sections are ${Object.keys(SECTIONS).join(', ')}`);

makeReady();
const setting = {
  corpus: join(hostFolder('packages'), 'node_modules'),
  ...values,
  rounds: Number(values.rounds),
  node20: nodeBinary('20.19.0'),
  node26: nodeBinary('26'),
};
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${output(setting.node26, ['-v']).trim()}\n`);
console.log('| What | Beside | Result | Goal | Medians (ours first) |\n|---|---|---|---|---|');
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  for await (const row of SECTIONS[name](setting)) console.log(`| ${row.join(' | ')} |`);
}
