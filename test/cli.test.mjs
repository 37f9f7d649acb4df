import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { cli, json } from './support/command.mjs';
import { COMPUTED } from './support/loader.mjs';
import { outputOf, project, root, run } from './support/projects.mjs';

/** util-linux's `script` gives a command a terminal. */
const hasTerminal = process.platform === 'linux' && !spawnSync('script', ['--version']).error;

it('colours its output and shows progress on a terminal, and only there', {
  skip: !hasTerminal && 'no script command',
}, async () => {
  const cwd = project({
    // Progress appears once a task has taken a while.
    'slow-clock.cjs': 'let now = 0; Date.now = () => (now += 1000);',
    'a.cjs': COMPUTED,
    'main.mjs': `import { a } from './a.cjs';`,
  });
  const args = ['--require', './slow-clock.cjs', join(root, 'dist/cli.mjs'), 'check', 'main.mjs'];
  const command = [process.execPath, ...args].map((word) => JSON.stringify(word)).join(' ');
  const env = { TERM: 'xterm', CI: undefined, NO_COLOR: undefined };
  const { stdout: shown } = await run('script', ['-qec', command, '/dev/null'], { cwd, env });
  assert.deepEqual([shown.includes('\x1b[31m'), shown.includes('\r\x1b[K')], [true, true]);
  const { stdout, stderr } = await run(process.execPath, args, { cwd, env });
  assert.deepEqual([stdout.includes('refused'), (stdout + stderr).includes('\x1b')], [true, false]);
});

describe('the command', { concurrency: 2 }, () => {
  it('inspect gives each name its place, its source and whether Node sees it', async () => {
    const cwd = project({
      'index.js': `exports.seen = 1;\nObject.assign(exports, require('./b'));`,
      'b.js': `const api = {};\n\napi.aliased = 1; module.exports = api; ${COMPUTED.replace('exports', 'api')}`,
    });
    const { names, complete } = await json(cwd, 'inspect', 'index.js', '--evaluate');
    assert.deepEqual(
      [complete, ...names.slice(0, 3)],
      [
        true,
        { name: 'seen', file: join(cwd, 'index.js'), line: 1, source: 'lexer', nodeSees: true },
        { name: 'aliased', file: join(cwd, 'b.js'), line: 3, source: 'analyser', nodeSees: false },
        { name: 'a', file: null, line: null, source: 'evaluation', nodeSees: false },
      ],
    );
  });

  it('inspect finds a package, and prints no colour into a pipe', async () => {
    const { stdout } = await cli(project({}, 'packages'), 'inspect', 'jsonwebtoken');
    assert.match(stdout, /^sign +no +lexer +.*jsonwebtoken.index\.js:4$/m);
    assert.match(stdout, /6 names, of which plain Node sees 1\./);
    assert.ok(!stdout.includes('\x1b'));
  });

  it('check lists what plain Node would refuse, and runs nothing', async () => {
    const cwd = project(
      {
        'a.cjs': `require('fs').writeFileSync('ran', ''); exports.seen = 1;`,
        'doubtful.cjs': `require('fs').writeFileSync('ran', ''); exports.first = 1; if (1) /a/.test('');`,
        'barrel.mjs': `export * from 'lodash'; export default 1;`,
        'lazy.mjs': `\nimport {\n  seen,\n  sean } from './a.cjs';`,
        'main.mjs': `import { debounce } from 'lodash'; import one, { chunk } from './barrel.mjs'; import { sep } from 'node:path';
          import { first } from './doubtful.cjs'; import 'absent'; import('./lazy.mjs');`,
      },
      'packages',
    );
    const { problems, unresolved } = await json(cwd, 'check', 'main.mjs');
    const places = problems.map(({ file, line, name }) => [file.slice(cwd.length + 1), line, name]);
    assert.deepEqual(places, [
      ['main.mjs', 1, 'debounce'],
      ['main.mjs', 1, 'chunk'],
      ['lazy.mjs', 4, 'sean'],
    ]);
    assert.match(problems[0].fix, /import pkg from "lodash"; const \{ debounce \} = pkg/);
    assert.match(problems[2].fix, /Did you mean 'seen'/);
    assert.deepEqual([unresolved.map(({ specifier }) => specifier), existsSync(join(cwd, 'ran'))], [['absent'], false]);
    const [refusing, clean] = [await cli(cwd, 'check', 'main.mjs'), await cli(cwd, 'check', 'barrel.mjs', 'a.cjs')];
    assert.deepEqual([refusing.status, clean.status], [1, 0]);
    assert.match(refusing.stdout, /^lazy\.mjs:4 refused: sean/m);
  });

  it('stub prints or writes a module, and never over its entry', async () => {
    const cwd = project({ 'a.js': 'exports.a = 1', 'main.mjs': `import { a } from './out/a.mjs'; console.log(a);` });
    assert.match((await cli(cwd, 'stub', 'a.js')).stdout, /from "\.\/a\.js"/);
    assert.equal((await json(cwd, 'stub', 'a.js', '-o', 'out/a.mjs')).output, join(cwd, 'out/a.mjs'));
    assert.equal(await outputOf(process.execPath, ['main.mjs'], { cwd }), '1');
    assert.deepEqual(
      [(await cli(cwd, 'stub', 'a.js', '-o', 'a.js')).status, readFileSync(join(cwd, 'a.js'), 'utf8')],
      [2, 'exports.a = 1'],
    );
  });

  it('has --help and --version on every command', async () => {
    const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    assert.match((await cli(root, '--help')).stdout, /^Usage: cjs-named <command>/);
    assert.match((await cli(root, 'check', '--help')).stdout, /^Usage: cjs-named check[\s\S]*--strict/);
    assert.doesNotMatch((await cli(root, 'stub', '--help')).stdout, /--strict/);
    assert.equal((await cli(root, 'stub', '--version')).stdout, `${version}\n`);
  });

  for (const [args, status, message] of [
    [[], 2, /No command.*errors\.md#wrong-usage/],
    [['inspct', 'a.js'], 2, /Unknown command 'inspct'/],
    [['inspect'], 2, /one file or package/],
    [['check', '--fast', 'a.js'], 2, /--fast/],
    [['inspect', 'absent'], 1, /Cannot find a file or package 'absent'/],
    [['check', 'absent.mjs'], 1, /There is no file, folder or installed package 'absent\.mjs'/],
    [['check', '*.ts'], 1, /No script matches '\*\.ts'/],
    [['inspect', 'broken.js'], 1, /line 1, column 1\) in .*broken\.js\. See .*errors\.md#lexerror/],
    [['check', 'broken.js'], 1, /line 1, column 1\) in .*broken\.js\. See \S*errors\.md#lexerror\n/],
    [['check', 'wide.js'], 1, /UTF-16.*wide\.js/],
  ]) {
    it(`answers "${args.join(' ')}" with one line on stderr and exit code ${status}`, async () => {
      const cwd = project({ 'broken.js': '(', 'wide.js': Buffer.from('\ufeffa', 'utf16le') });
      const result = await cli(cwd, ...args);
      assert.deepEqual([result.status, result.stdout, result.stderr.trim().split('\n').length], [status, '', 1]);
      assert.match(result.stderr, message);
      const { error } = await json(cwd, ...args);
      assert.deepEqual([typeof error.code, `cjs-named: ${error.message}\n`], ['string', result.stderr]);
    });
  }
});
