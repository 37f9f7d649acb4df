// Runs each example and each config of the manual as it stands there.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { npm } from '../scripts/hosts.mjs';
import { hostFolder, nodeIfAvailable, outputOf, project, root, run } from './support/projects.mjs';

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'bench/README.md',
  ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');
const blocksOf = (page) =>
  [...textOf(page).matchAll(/^```(\w*)\n([\s\S]*?)^```$/gm)].map(([, language, text]) => ({ language, text }));
const installed = (host, path) => join(hostFolder(host), 'node_modules', path);
const squeezed = (text) => text.replace(/\s+/g, ' ').trim();

const APP = blocksOf('README.md')[0].text;
const PRINTED = 'it-just-works';
const FILES = {
  'package.json': { name: 'app' },
  'app.mjs': APP,
  'index.js': 'const api = { greet() {} }; module.exports = api;',
  'lib/index.js': 'const api = { greet() {} }; module.exports = api;',
};

const node = (cwd, ...args) => outputOf(nodeIfAvailable('24') ?? process.execPath, args, { cwd });

const firstLineOf = (text) => text.slice('// '.length, text.indexOf('\n'));
const JEST_EXAMPLES = Object.fromEntries(
  blocksOf('docs/jest.md')
    .filter(({ language, text }) => language === 'js' && !text.startsWith('// jest.config'))
    .map(({ text }) => [firstLineOf(text), text]),
);

/** Runs the CommonJS tests without Jest's flag, and the others with it. */
async function passesInJest(files) {
  const cwd = project(files, 'jest30');
  const jest = [installed('jest30', 'jest/bin/jest.js'), '--cacheDirectory=.cache'];
  await node(cwd, ...jest, 'test.js');
  await node(cwd, '--experimental-vm-modules', ...jest, 'test.mjs');
}

/** For the name that a block of code starts with: how a user would put that file to work. */
const USES = {
  async 'app.mjs'(text) {
    assert.equal(
      await node(project({ 'app.mjs': text }, 'packages'), '--import', 'cjs-named/register', 'app.mjs'),
      PRINTED,
    );
  },
  async 'start.mjs'(text) {
    assert.equal(
      await node(project({ ...FILES, 'start.mjs': text }, 'packages'), '--import', './start.mjs', 'app.mjs'),
      PRINTED,
    );
  },
  async 'package.json'(text) {
    if ('jest' in JSON.parse(text)) return passesInJest({ 'package.json': text, ...JEST_EXAMPLES });
    if ('scripts' in JSON.parse(text)) {
      const cwd = project({ ...FILES, 'package.json': text }, 'packages');
      return assert.equal(npm(cwd, 'start', '--silent').trim(), PRINTED);
    }
    assert.ok('cjs-named' in JSON.parse(text));
    assert.equal(
      await node(project({ ...FILES, 'package.json': text }, 'packages'), '--import', 'cjs-named/register', 'app.mjs'),
      PRINTED,
    );
  },
  async 'example.mjs'(text) {
    const expected = [...text.matchAll(/^\/\/ → (.*)$/gm)].map(([, line]) => line).join(' ');
    assert.equal(squeezed(await node(project({ ...FILES, 'example.mjs': text }, 'packages'), 'example.mjs')), expected);
  },
  'jest.config.js': (text) =>
    passesInJest({
      'tsconfig.json': { compilerOptions: { module: 'esnext' } },
      'jest.config.js': text,
      ...JEST_EXAMPLES,
    }),
  async 'jest.config.cjs'(text) {
    const files = {
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions: { module: 'nodenext', target: 'es2022' } },
      'jest.config.cjs': text,
      'data.json': { size: 2 },
      'paths.ts': `export const seen: unknown[] = [__dirname, require('./data.json').size];`,
      'a.test.ts': `import { seen } from './paths'; test('a', () => expect(seen).toEqual([process.cwd(), 2]));`,
      'node_modules/@types/node/package.json': { version: '22.0.0' },
    };
    const cwd = project(files, 'jest30');
    await node(cwd, join(root, 'dist/cli.mjs'), 'fix', '.');
    await node(cwd, installed('jest30', 'jest/bin/jest.js'), '--cacheDirectory=.cache');
  },
  async 'eslint.config.js'(text) {
    const files = { ...FILES, 'eslint.config.mjs': text, 'app.mjs': `import { greet } from './index.js'; greet();` };
    const cwd = project(files, 'migration');
    await node(cwd, installed('migration', 'eslint/bin/eslint.js'), '--fix', 'app.mjs');
    await node(cwd, 'app.mjs');
  },
  async 'vitest.config.js'(text) {
    const dependency = {
      'node_modules/esm/package.json': { type: 'module', exports: './app.mjs' },
      'node_modules/esm/app.mjs': APP,
    };
    const cwd = project(
      {
        ...dependency,
        'package.json': { type: 'module' },
        'vitest.config.js': text,
        'a.test.js': `import 'esm'; test('a', () => {});`,
      },
      'vitest5',
    );
    assert.match(await node(cwd, installed('vitest5', 'vitest/vitest.mjs'), 'run', '--globals'), new RegExp(PRINTED));
  },
  async 'vite.config.js'(text) {
    const cwd = project({ ...FILES, 'package.json': { type: 'module' }, 'vite.config.js': text }, 'vitest5');
    await node(cwd, installed('vitest5', 'vite/bin/vite.js'), 'build', '--ssr', 'app.mjs');
    assert.equal(await node(cwd, 'dist/app.js'), PRINTED);
  },
  async 'rollup.config.js'(text) {
    const files = {
      ...FILES,
      'package.json': { type: 'module' },
      'library.cjs': FILES['index.js'],
      'rollup.config.js': text,
    };
    const cwd = project(
      { ...files, 'main.js': `import './out/app.mjs'; import { greet } from './out/library.mjs'; greet();` },
      'rollup',
    );
    await node(cwd, installed('rollup', 'rollup/dist/bin/rollup'), '--config');
    assert.equal(await node(cwd, 'main.js'), PRINTED);
  },
  async 'build.mjs'(text) {
    const main = `import { useState } from './out/react.js'; import { kebabCase } from './out/lodash.js'; import { createPortal } from './out/react-dom.js';
      console.log(typeof useState, typeof kebabCase, typeof createPortal);`;
    const cwd = project({ 'package.json': { type: 'module' }, 'build.mjs': text, 'main.js': main }, 'packages');
    await node(cwd, 'build.mjs');
    assert.equal(await node(cwd, 'main.js'), 'function function function');
  },
};

/** Runs each command of a transcript, and finds each line that is shown, up to its `…`, in what it printed. */
async function replay(text) {
  const cwd = project(FILES, 'packages');
  for (const step of text.split(/^\$ /m).slice(1)) {
    const [command, ...shown] = step.split('\n');
    if (command === 'npm install cjs-named') continue;
    const args = command
      .replace('npx cjs-named', `node ${installed('packages', 'cjs-named/dist/cli.mjs')}`)
      .split(' ')
      .slice(1);
    const { status, stdout, stderr } = await run(process.execPath, args, { cwd });
    // The packages lie one folder further up than in a user's project.
    const printed = squeezed(stdout + stderr).replaceAll('../node_modules', 'node_modules');
    const lines = shown.map((line) => squeezed(line.split('…')[0])).filter(Boolean);
    for (const line of lines)
      assert.ok(printed.includes(line), `${command} did not print ${line}:\n${stdout}${stderr}`);
    if (lines.length === 0) assert.equal(status, 0, stderr);
  }
}

describe('the manual', { concurrency: 2 }, () => {
  for (const page of PAGES) {
    for (const [index, { language, text }] of blocksOf(page).entries()) {
      const title = `${page}, block ${index + 1}`;
      const file = language === 'json' ? 'package.json' : firstLineOf(text);
      // These run with each of the page's configs.
      if (file in JEST_EXAMPLES) continue;
      if (language === 'console') it(`${title}: prints what is shown`, () => replay(text));
      if (language === 'js' || language === 'json') it(`${title}: works as ${file}`, () => USES[file](text));
    }
  }

  it("shows a small library's real output", async () => {
    const [source, output] = blocksOf('docs/bundlers.md').map(({ text }) => text);
    const build = `import cjsNamed from 'cjs-named/rollup'; import { rollup } from 'rollup';
      await (await rollup({ input: 'index.js', external: ['lodash'], plugins: [cjsNamed()] })).write({ dir: 'out' });`;
    const cwd = project({ 'index.js': source, 'build.mjs': build }, 'rollup');
    await node(cwd, 'build.mjs');
    assert.equal(readFileSync(join(cwd, 'out/index.js'), 'utf8'), output);
  });

  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  it('has no link that leads nowhere', () => {
    const isBroken = (page, target) => {
      const [file, anchor] = target.split('#');
      const linked = file === '' ? page : join(dirname(page), file);
      return !existsSync(join(root, linked)) || (anchor !== undefined && !anchorsOf(linked).includes(anchor));
    };
    const broken = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\((?!https:)([^)]+)\)/g)]
        .filter(([, target]) => isBroken(page, target))
        .map(([link]) => `${page} ${link}`),
    );
    assert.deepEqual(broken, []);
  });

  it('has the entry that each of our own errors names', () => {
    const source = ['src', 'loaders', 'jest']
      .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)))
      .filter((file) => file.endsWith('.ts'))
      .map(textOf)
      .join('\n');
    const named = [...source.matchAll(/'(ERR_CJS_NAMED_(?!USAGE)\w+)'|errorDocsLink\('([^']+)'\)/g)].map(
      ([, code, anchor]) => anchor ?? code.toLowerCase(),
    );
    assert.ok(named.length > 10);
    assert.deepEqual(
      named.filter((anchor) => !anchorsOf('docs/errors.md').includes(anchor)),
      [],
    );
  });
});
