// test.mjs <suite> [word…] builds, and runs the suite's test files, or those whose names contain one of the words.
// A test installs the hosts and Nodes that it uses. For a whole suite that is done ahead, so that no test has to wait.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hostFolder, hostsOfSuite, NODE_VERSIONS, nodeIfAvailable, root } from './hosts.mjs';
import { makeReady } from './ready.mjs';

const SUITES = {
  unit: { folders: ['test/unit'], nodes: [] },
  main: { folders: ['test', 'test/unit'] },
  slow: { folders: ['test/slow'] },
  windows: { folders: ['test/windows'], nodes: [] },
};

const [suite, ...words] = process.argv.slice(2);
const { folders, nodes = NODE_VERSIONS } = SUITES[suite];
const isWanted = (file) =>
  file.endsWith('.test.mjs') && (words.length === 0 || words.some((word) => file.includes(word)));
const files = folders.flatMap((folder) =>
  readdirSync(join(root, folder))
    .filter(isWanted)
    .map((file) => join(folder, file)),
);
if (files.length === 0) throw new Error(`No test file of the ${suite} suite has ${words.join(' or ')} in its name`);

makeReady();
if (words.length === 0) {
  for (const host of hostsOfSuite(suite)) hostFolder(host);
  for (const version of nodes) nodeIfAvailable(version);
}

const reporter = process.env.CJS_NAMED_REPORTER ?? './scripts/reporter.mjs';
const flags = ['--test', `--test-reporter=${reporter}`, '--test-concurrency=2'];
// A test's child processes would inherit NODE_V8_COVERAGE, but the build and npm must not.
const env = { ...process.env, NODE_V8_COVERAGE: process.env.CJS_NAMED_COVERAGE };
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { cwd: root, env, stdio: 'inherit' }).status ?? 1;
