// The package as users get it: packed or from git, installed outside the checkout.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { npm } from '../../scripts/hosts.mjs';
import { COMPUTED } from '../support/loader.mjs';
import { hostFolder, outputOf, project, root } from '../support/projects.mjs';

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

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });

function copyOfProject() {
  const copy = project({});
  const tracked = git(root, 'ls-files', '--cached', '--others', '--exclude-standard', '-z').split('\0');
  for (const file of tracked) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(copy, file));
  return copy;
}

it('the build edits no tracked file', async () => {
  const copy = copyOfProject();
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
  git(copy, 'init', '--quiet');
  git(copy, 'add', '--all');
  await node(copy, 'scripts/build.mjs');
  assert.equal(git(copy, 'diff', '--name-only'), '');
});

describe('the package', () => {
  const sources = {};
  let packed;

  before(() => {
    // Packing runs the build, which must not replace dist/ under the other tests.
    const copy = copyOfProject();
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
      .filter(
        (path) =>
          !/^(?:dist\/(?!internals)|docs\/|jest-preset\.cjs|register\.js|README\.md|CHANGELOG\.md|LICENSE|package\.json)/.test(
            path,
          ),
      );
    const { scripts, dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    assert.deepEqual(
      [strays, dependencies, Object.keys(scripts).filter((name) => name.endsWith('install'))],
      [[], undefined, []],
    );
  });

  it('has no peer whose version could block an install', () => {
    const { peerDependencies, peerDependenciesMeta } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    const blocking = Object.entries(peerDependencies).filter(
      ([name, range]) => range !== '*' || !peerDependenciesMeta[name].optional,
    );
    assert.deepEqual(blocking, []);
  });

  it('has types for what is public alone', () => {
    const declared = packed.files
      .filter(({ path }) => path.includes('.d.'))
      .flatMap(({ path }) => [...readFileSync(join(root, path), 'utf8').matchAll(/^export declare \w+ (\w+)/gm)])
      .map(([, name]) => name);
    const library = 'LexError createESMStub exportsOf isCJSModule parseCommonJS writeESMStub';
    const others =
      'cjsNamed configs createTransformer init initSync initialize load meta parse register resolve rules withCjsNamed';
    assert.deepEqual(new Set(declared), new Set(`${library} ${others}`.split(' ')));
  });

  it('shows the names of its functions in a stack trace', async () => {
    const script = `try { require('./dist/index.cjs').exportsOf('absent.js') } catch (error) { console.log(error.stack) }`;
    assert.match(await node(root, '-e', script), /at (?:Object\.)?existingFile .*\n.*at (?:Object\.)?exportsOf/);
  });

  it('has a lexer that a bundler can take along', async () => {
    const { buildSync } = await import('esbuild');
    const cwd = project({
      'entry.mjs': `import { parseCommonJS } from ${JSON.stringify(join(root, 'dist/index.mjs'))}; console.log(parseCommonJS('exports.a = 1').exports[0].name)`,
    });
    for (const format of ['esm', 'cjs']) {
      const outfile = join(cwd, format === 'esm' ? 'out.mjs' : 'out.cjs');
      buildSync({
        entryPoints: [join(cwd, 'entry.mjs')],
        bundle: true,
        platform: 'node',
        format,
        outfile,
        logLevel: 'error',
      });
      assert.equal(await node(cwd, outfile), 'a');
    }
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
