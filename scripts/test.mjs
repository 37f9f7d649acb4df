// test.mjs <suite> [word…]: installs what is missing, builds, and runs the suite's test files, or those whose names
// contain one of the words.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hostsOfSuite, installHost, installNode, NODE_VERSIONS, root } from './hosts.mjs';
import { makeReady } from './ready.mjs';

const SUITES = {
  main: { folder: 'test' },
  slow: { folder: 'test/slow' },
  windows: { folder: 'test/windows', nodes: [] },
};

const [suite, ...words] = process.argv.slice(2);
const { folder, nodes = NODE_VERSIONS } = SUITES[suite];
const files = readdirSync(join(root, folder))
  .filter((file) => file.endsWith('.test.mjs') && (words.length === 0 || words.some((word) => file.includes(word))))
  .map((file) => join(folder, file));
if (files.length === 0) throw new Error(`No test file in ${folder} has ${words.join(' or ')} in its name`);

makeReady();
for (const host of hostsOfSuite(suite)) installHost(host);
for (const version of nodes) {
  try {
    installNode(version);
  } catch (error) {
    if (process.env.CI) throw error;
    console.error(`Node ${version} cannot be had here, so its tests are skipped.\n${error.message}`);
  }
}

const reporter = process.env.CJS_NAMED_REPORTER ?? './scripts/reporter.mjs';
const flags = ['--test', `--test-reporter=${reporter}`, '--test-concurrency=2'];
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { cwd: root, stdio: 'inherit' }).status ?? 1;
