// coverage.mjs [word…] runs the main suite, or some files of it, with V8's coverage on in every process that it starts.
// It prints the lines of the source that never ran, and writes coverage/index.html.
//
// Code that is embedded in users' files has no source map there, and so counts only where a chunk runs it too.
// Node writes no coverage for its hooks thread, so async-hooks.ts shows as uncovered.
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bundler } from './build/bundles.mjs';
import { constantsOf } from './build/constants.mjs';
import { hostFolder, root } from './hosts.mjs';

/** The chunk loader puts this before the source of a chunk. */
const CHUNK_PREFIX = '(function(module,require,CHUNKS){';

/** Runs the tests on the two Nodes that differ most, unless others are named. Returns their exit code. */
function runTests(rawFolder) {
  const env = { CJS_NAMED_NODES: '20.19.0,26', ...process.env, CJS_NAMED_COVERAGE: rawFolder };
  const args = ['scripts/test.mjs', 'main', ...process.argv.slice(2)];
  // The loader takes no bytecode from a folder that others may write to, and bytecode has no counts for blocks.
  const cache = join(root, 'node_modules', '.cache', 'cjs-named');
  mkdirSync(cache, { recursive: true });
  chmodSync(cache, 0o777);
  const { status } = spawnSync(process.execPath, args, { cwd: root, env, stdio: 'inherit' });
  rmSync(cache, { recursive: true });
  return status ?? 1;
}

/** Returns the scripts of one process that come from any copy of dist/, each with its name there. */
function ownScriptsIn(path, files) {
  let result;
  try {
    ({ result } = JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    // A process that was killed has left half a file.
    return [];
  }
  return result.flatMap(({ url, functions }) => {
    const name = url.slice(url.lastIndexOf('/dist/') + '/dist/'.length);
    const extra = functions[0]?.ranges[0].endOffset - files.get(name)?.length;
    const shift = extra === `${CHUNK_PREFIX}\n})`.length ? CHUNK_PREFIX.length : 0;
    // For cached bytecode, V8 counts calls and no blocks, which would hide every branch that is not taken.
    const isPrecise = functions.every(({ isBlockCoverage, ranges }) => isBlockCoverage || ranges[0].count === 0);
    if (!isPrecise || (extra !== 0 && shift === 0)) return [];
    const moved = (offset) => Math.min(Math.max(offset - shift, 0), files.get(name).length);
    const inFile = functions.slice(shift === 0 ? 0 : 1).map((each) => ({
      ...each,
      ranges: each.ranges.map(({ count, ...at }) => ({
        count,
        startOffset: moved(at.startOffset),
        endOffset: moved(at.endOffset),
      })),
    }));
    return [{ url: name, functions: inFile }];
  });
}

async function report(rawFolder) {
  const load = createRequire(join(hostFolder('coverage'), 'index.js'));
  const { mergeScriptCovs } = load('@bcoe/v8-coverage');
  const bundler = await new Bundler(root, await constantsOf(root)).addAll();
  const merged = new Map();
  for (const file of readdirSync(rawFolder)) {
    for (const script of ownScriptsIn(join(rawFolder, file), bundler.files))
      merged.set(script.url, mergeScriptCovs([merged.get(script.url) ?? [], script].flat()));
  }
  const coverage = load('monocart-coverage-reports')({
    name: 'cjs-named',
    outputDir: join(root, 'coverage'),
    reports: [['console-details', { metrics: ['lines'], maxCols: 200 }], 'v8'],
    sourceFilter: (path) => /^(?:src|loaders|jest)\//.test(path),
    cleanCache: true,
  });
  const scripts = [...merged.values()].filter(({ url }) => bundler.sourceMaps.has(url));
  await coverage.add(
    scripts.map((script) => ({
      ...script,
      source: bundler.files.get(script.url),
      sourceMap: bundler.sourceMaps.get(script.url),
    })),
  );
  await coverage.generate();
}

const rawFolder = mkdtempSync(join(tmpdir(), 'cjs-named-coverage-'));
try {
  process.exitCode = runTests(rawFolder);
  await report(rawFolder);
} finally {
  rmSync(rawFolder, { recursive: true });
}
