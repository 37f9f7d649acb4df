// The package as users get it: packed or from git, installed outside the checkout.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { npm } from '../scripts/hosts.mjs';
import { COMPUTED } from './support/loader.mjs';
import { hostFolder, outputOf, project, root } from './support/projects.mjs';

const tools = join(hostFolder('packaging'), 'node_modules');
const tool = (name, command) => {
  const { bin } = JSON.parse(readFileSync(join(tools, name, 'package.json'), 'utf8'));
  return join(tools, name, bin[command] ?? bin);
};
const node = (cwd, ...args) => outputOf(process.execPath, args, { cwd });

const INSTALLERS = {
  npm: async (cwd, spec) => npm(cwd, 'install', '--no-audit', '--no-fund', '--prefer-offline', spec),
  pnpm: (cwd, spec) =>
    node(cwd, tool('pnpm', 'pnpm'), 'add', '--prefer-offline', '--config.dangerouslyAllowAllBuilds=true', spec),
};

describe('the package', () => {
  const sources = {};
  let packed;

  before(() => {
    // Packing runs the build, which must not replace dist/ under the other tests.
    const copy = project({});
    const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });
    const tracked = git(root, 'ls-files', '--cached', '--others', '--exclude-standard', '-z').split('\0');
    for (const file of tracked) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(copy, file));
    git(copy, 'init', '-q');
    git(copy, 'add', '.');
    git(
      copy,
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-qm',
      'Test',
    );
    sources.git = `git+${pathToFileURL(copy)}`;
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
    [packed] = Object.values(JSON.parse(npm(copy, 'pack', '--json').replace(/^[^[{]*/, '')));
    sources.tarball = join(copy, packed.filename);
  });

  it('ships no tests, fixtures or install script, and needs no other package', () => {
    const strays = packed.files
      .map(({ path }) => path)
      .filter((path) => !/^(?:dist\/(?!internals)|register\.js|README\.md|LICENSE|package\.json)/.test(path));
    const { scripts, dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    assert.deepEqual(
      [strays, dependencies, Object.keys(scripts).filter((name) => name.endsWith('install'))],
      [[], undefined, []],
    );
  });

  it('passes publint', () => node(root, tool('publint', 'publint'), 'run', '--strict', sources.tarball));

  it('passes @arethetypeswrong/cli', () =>
    node(root, tool('@arethetypeswrong/cli', 'attw'), '--no-definitely-typed', sources.tarball));

  for (const source of ['tarball', 'git']) {
    for (const [installer, install] of Object.entries(INSTALLERS)) {
      it(`runs its loader, library, command and preset when ${installer} installs the ${source}`, async () => {
        const cwd = project({
          'package.json': {
            name: 'app',
            type: 'module',
            jest: { preset: 'cjs-named', cacheDirectory: '<rootDir>/.cache' },
          },
          'a.cjs': COMPUTED,
          'b.cjs': 'const api = { x: 1 }; module.exports = api;',
          'main.js': `import { createRequire } from 'node:module'; import { a } from './a.cjs';
            const require = createRequire(import.meta.url);
            for (const load of [require, (name) => import(name)]) {
              const [library, lexer, jest] = await Promise.all(['cjs-named', 'cjs-named/lexer', 'cjs-named/jest'].map((name) => load(name)));
              console.log(a, library.exportsOf('b.cjs').names[0], lexer.parse('exports.y = 1').exports[0], typeof jest.createTransformer);
            }`,
          'a.test.js': `import { a } from './a.cjs'; test('a', () => expect(a).toBe('A'));`,
        });
        await install(cwd, sources[source]);
        assert.equal(await node(cwd, '--import', 'cjs-named/register', 'main.js'), 'A x y function\nA x y function');
        assert.match(npm(cwd, 'exec', '--no', '--', 'cjs-named', 'inspect', 'b.cjs'), /^x +no +analyser/m);
        await node(cwd, '--experimental-vm-modules', join(hostFolder('jest30'), 'node_modules/jest/bin/jest.js'));
      });
    }
  }
});
