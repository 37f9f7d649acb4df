// Scratch projects, and real processes that run in them.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe } from 'node:test';
import { pathToFileURL } from 'node:url';
import { versionHas } from '../../dist/internals.mjs';
import { hostFolder, installedIn, NODE_VERSIONS, nodeBinary, nodeIfAvailable, root } from '../../scripts/hosts.mjs';

export { hostFolder, installedIn, nodeBinary, nodeIfAvailable, root };

export const REGISTER = ['--import', pathToFileURL(join(root, 'register.js')).href];
export const shapesFolder = join(root, 'fixtures', 'shapes');

const made = [];
process.on('exit', () => {
  for (const folder of made) rmSync(folder, { recursive: true, force: true });
});

/** Writes files into a folder. An object becomes JSON. */
export function write(folder, files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isJSON = typeof contents === 'object' && !ArrayBuffer.isView(contents);
    writeFileSync(join(folder, name), isJSON ? JSON.stringify(contents) : contents);
  }
  return folder;
}

/** A new folder with these files. Inside a host of fixtures/hosts, it can import that host's packages. */
export function project(files, host) {
  const folder = realpathSync(mkdtempSync(join(host ? hostFolder(host) : tmpdir(), 'scratch-')));
  made.push(folder);
  return write(folder, { 'package.json': { name: 'app' }, ...files });
}

/** Runs a program to its end. */
export function run(program, args, { cwd, env, input = '', timeout = 180_000 } = {}) {
  const clean = { NODE_TEST_CONTEXT: undefined, NODE_ENV: undefined, NODE_OPTIONS: undefined, FORCE_COLOR: undefined };
  const child = spawn(program, args, { cwd, env: { ...process.env, ...clean, ...env }, timeout });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      output[name] += chunk;
    });
  }
  child.stdin.end(input);
  return new Promise((resolve, reject) =>
    child.on('error', reject).on('close', (status) => resolve({ status, ...output })),
  );
}

/** Like `run`, for a program that has to succeed. Returns what it printed. */
export async function outputOf(program, args, options) {
  const { status, stdout, stderr } = await run(program, args, options);
  if (status !== 0) throw new Error(`${args.join(' ').slice(0, 200)} exited with ${status}:\n${stdout}\n${stderr}`);
  return stdout.trim();
}

/** Whether a Node has a feature of src/platform/node/versions.ts. */
export const has = (node, feature) =>
  versionHas(execFileSync(node, ['-p', 'process.versions.node'], { encoding: 'utf8' }), feature);

/** Describes a suite on one Node. A Node that could not be installed is a skip, and in CI a failure. */
export function onNode(version, title, body) {
  const node = nodeIfAvailable(version);
  const options = { skip: !node && `Node ${version} is not installed`, concurrency: 2 };
  describe(`${title} on Node ${version}`, options, () => body(node, version));
}

export function onEachNode(title, body) {
  for (const version of NODE_VERSIONS) onNode(version, title, body);
}
