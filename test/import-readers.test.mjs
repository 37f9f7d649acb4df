// What the loader reads of an importer, by tokens and from an outline, against the command's whole tree, on a seeded choice of real files.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { Importer, summarise } from '../dist/internals.mjs';
import { hostFolder } from './support/projects.mjs';
import { randomFrom } from './support/random.mjs';

const SEED = Number(process.env.CJS_NAMED_SEED ?? 1);
const MAX_LENGTH = 300_000;

const random = randomFrom(SEED);
const paths = ['packages', 'reports', 'vitest5'].flatMap((host) =>
  readdirSync(join(hostFolder(host), 'node_modules'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.m?js$/.test(entry.name) && !entry.parentPath.includes('cjs-named'))
    .map((entry) => join(entry.parentPath, entry.name)),
);

/** Each chosen file, as both read it. */
const readings = random.some(paths.sort(), 0.25).flatMap((path) => {
  const source = readFileSync(path, 'utf8');
  if (source.length > MAX_LENGTH || !/\b(?:import|export)\b/.test(source)) return [];
  const tree = summarise(path, source, { jsxFactories: [] });
  return tree.hasJSX ? [] : [{ path, tree, tokens: new Importer(source) }];
});

/** The token reader ends a statement before its semicolon. */
const withoutEnd = ({ end, ...request }) => request;

it('finds the imports that the tree has', () => {
  for (const { path, tree, tokens } of readings)
    assert.deepEqual(tokens.requests.map(withoutEnd), tree.requests.map(withoutEnd), path);
  assert.ok(readings.filter(({ tree }) => tree.requests.length > 0).length > 1000);
});

it('finds the exports that the tree has, with the module that each comes from', () => {
  const origins = (exports) => exports.map(({ name, from, local }) => [name, from, from && local]).sort();
  for (const { path, tree, tokens } of readings)
    assert.deepEqual(origins(tokens.scanned().exports), origins(tree.exports), path);
  assert.ok(readings.filter(({ tree }) => tree.exports.length > 0).length > 1000);
});

it('sees each member that the tree reads off a namespace, or asks for every key', () => {
  let members = 0;
  for (const { path, tree, tokens } of readings) {
    for (const request of tokens.requests.filter(
      ({ isExport, isDynamic, namespace }) => isDynamic || (namespace && !isExport),
    )) {
      const { accessed, needsKeys } = tokens.uses.ofNamespace(request);
      const uses = tree.details.get(request.start).uses.get(request.namespace ?? '');
      for (const { member } of uses.filter((use) => use.member !== undefined)) {
        assert.ok(accessed.has(member) || needsKeys, `${member} of ${request.specifier} in ${path}`);
        members++;
      }
    }
  }
  assert.ok(members > 1000, `only ${members} members`);
});

it('sees that a default import is called where the tree does', () => {
  let calls = 0;
  for (const { path, tree, tokens } of readings) {
    for (const request of tokens.requests.filter(({ isExport }) => !isExport)) {
      const { alias } = request.names.find(({ name }) => name === 'default') ?? {};
      const uses = tree.details.get(request.start).uses.get(alias) ?? [];
      const readsDefault = uses.some(({ member }) => member === 'default' || member === '__esModule');
      if (readsDefault || !uses.some(({ role }) => role === 'call')) continue;
      assert.equal(
        tokens.uses.ofDefault([request], 'unguarded')?.needs.includes('function'),
        true,
        `${alias} in ${path}`,
      );
      calls++;
    }
  }
  assert.ok(calls > 300, `only ${calls} calls`);
});
