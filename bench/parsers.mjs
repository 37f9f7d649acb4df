// The measurement behind the analyser's choice of parser: each runs cold, in a process of its own.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { hostFolder } from '../scripts/hosts.mjs';

const host = hostFolder('packages');
const PARSERS = {
  acorn: "parser.parse(text, { ecmaVersion: 'latest' })",
  meriyah: 'parser.parse(text, { webcompat: true, ranges: { start: true, end: true } })',
  'oxc-parser': "parser.parseSync('file.js', text).program",
};

function megabytes(...folders) {
  const files = folders.flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)));
  return files.reduce((sum, file) => sum + statSync(file).size, 0) / 1e6;
}

function coldRun(name, file) {
  const script = `const text = require('fs').readFileSync(require.resolve('${file}'), 'utf8'), start = performance.now();
    const parser = require('${name}'), loaded = performance.now();
    ${PARSERS[name]};
    console.log(JSON.stringify([loaded - start, performance.now() - loaded]))`;
  const runs = Array.from({ length: 5 }, () =>
    JSON.parse(execFileSync(process.execPath, ['-e', script], { cwd: host })),
  );
  return [0, 1].map((column) => Math.round(runs.map((run) => run[column]).sort((a, b) => a - b)[2]));
}

console.table(
  Object.keys(PARSERS).map((name) => {
    const [load, lodash] = coldRun(name, 'lodash');
    const folders = [name, ...(name === 'oxc-parser' ? ['@oxc-parser'] : [])].map((f) => join(host, 'node_modules', f));
    const size = Number(megabytes(...folders).toFixed(1));
    return { name, 'load ms': load, 'lodash ms': lodash, 'typescript ms': coldRun(name, 'typescript')[1], MB: size };
  }),
);
