// Runs under `node --expose-internals`: times the lexers on the CommonJS files of a folder, and prints JSON.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { parseCommonJS } from '../dist/index.mjs';
import { hostFolder } from '../scripts/hosts.mjs';
import { inTurns, median, ratio } from './measure.mjs';

const require = createRequire(join(hostFolder('packages'), 'index.js'));
const merve = require('internal/test/binding').internalBinding('cjs_lexer').parse;
const reference = await import(
  pathToFileURL(require.resolve('cjs-module-lexer').replace('lexer.js', 'dist/lexer.mjs'))
);
await reference.init();

/** Test fixtures in packages are often no valid JavaScript, and each lexer gives up on those in its own way. */
function isCommonJS(text) {
  try {
    compileFunction(text);
    return Boolean(reference.parse(text));
  } catch {
    return false;
  }
}

const files = readdirSync(process.argv[2], { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile() && /\.c?js$/.test(entry.name) && !entry.parentPath.includes('cjs-named/dist'))
  .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
  .filter(isCommonJS);

const GROUPS = {
  'all files': () => true,
  'files under 2 KB': (text) => Buffer.byteLength(text) < 2048,
  'minified files': (text) => text.length > 2048 && text.length / text.split('\n').length > 200,
  'non-ASCII files': (text) => Buffer.byteLength(text) !== text.length,
};

const rows = Object.entries(GROUPS).map(([group, belongs]) => {
  const texts = files.filter(belongs);
  const megabytes = texts.reduce((sum, text) => sum + Buffer.byteLength(text), 0) / 1e6;
  const passes = Math.ceil(20 / megabytes);
  const timed = (parse) => () => {
    const start = process.cpuUsage();
    for (let pass = 0; pass < passes; pass++) for (const text of texts) parse(text);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6 / passes;
  };
  const contenders = { ours: timed(parseCommonJS), merve: timed(merve), reference: timed(reference.parse) };
  inTurns(contenders, 2);
  const results = inTurns(contenders, 9);
  const speeds = Object.entries(results).map(([name, seconds]) => [name, Math.round(megabytes / median(seconds))]);
  return {
    group,
    files: texts.length,
    megabytes,
    ...Object.fromEntries(speeds),
    ratio: ratio(results.merve, results.ours),
  };
});
console.log(JSON.stringify(rows));
