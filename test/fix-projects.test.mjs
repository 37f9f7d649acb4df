// fix and annotate spoil nothing: what passed tsc, built or ran before them still does.
import assert from 'node:assert/strict';
import { chownSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { buildSync, transformSync } from 'esbuild';
import { cli, json, read, tsconfig, WORDS } from './support/command.mjs';
import { hostFolder, onEachNode, outputOf, project, root, run, write } from './support/projects.mjs';

const APP = { 'package.json': { type: 'module' }, ...WORDS };
const TSC = {
  5: join(hostFolder('packages'), 'node_modules/typescript/bin/tsc'),
  7: join(root, 'node_modules/typescript/bin/tsc'),
};
const node = (cwd, ...args) => outputOf(process.execPath, ['--no-warnings', ...args], { cwd });
const reasonsOf = async (cwd, ...args) => (await json(cwd, 'fix', ...args)).left.map(({ reason }) => reason).join('\n');

describe('after fix, TypeScript', { concurrency: 2 }, () => {
  const ES = { module: 'esnext', moduleResolution: 'bundler' };
  for (const [title, options, code, printed] of [
    [
      'has its names and its specifiers',
      ES,
      `import { shout, Style } from 'words'; import { a } from './a'; const style: Style = {}; console.log(shout(a), style);`,
      'A {}',
    ],
    [
      'calls a default import',
      { module: 'commonjs', esModuleInterop: true },
      `import * as words from 'words';\n// @ts-ignore\nconsole.log(words());`,
      '1',
    ],
    [
      'reads members off a default import',
      { module: 'nodenext' },
      `import * as words from 'words'; const pool: words.Pool = new words.Pool(); console.log(words.shout('a'), !!pool);`,
      'A true',
    ],
  ]) {
    it(`${title}, compiles, and runs in plain Node`, async () => {
      const type = options.module === 'commonjs' ? 'commonjs' : 'module';
      const cwd = project({
        ...APP,
        'package.json': { type },
        ...tsconfig(options),
        'main.ts': code,
        'a.ts': `export const a = 'a';`,
      });
      await node(cwd, TSC[5]);
      assert.equal((await run(process.execPath, ['dist/main.js'], { cwd })).status, 1);
      assert.equal((await cli(cwd, 'fix', '.')).status, 0);
      await node(cwd, TSC[5]);
      assert.equal(await node(cwd, 'dist/main.js'), printed);
    });
  }

  it('has `type` where its imports are kept, but not on the factory of its JSX', async () => {
    const cwd = project({
      ...APP,
      ...tsconfig({ module: 'nodenext', verbatimModuleSyntax: true, jsx: 'react', jsxFactory: 'shout' }),
      'main.tsx': `import { shout, Style } from 'words';\nexport { Style as Look } from 'words';\nexport const a: Style = <b />;\n`,
    });
    await cli(cwd, 'fix', 'main.tsx');
    assert.match(
      read(cwd, 'main.tsx'),
      /^import words, \{ type Style \} from 'words';\n.*\nconst \{ shout \} = words;\n/,
    );
  });

  const withTypes = (types) => ({ 'node_modules/words/index.d.ts': types });
  const SHOUT = `import { shout } from 'words'; shout('a');`;
  const NAMESPACE = withTypes(
    'export namespace shout { interface Options {} function x(): void } export function shout(a: string): void;',
  );
  for (const [title, options, files, code, reason] of [
    ['is compiled to CommonJS', { module: 'commonjs' }, {}, SHOUT, /^$/],
    [
      're-exports a function that is a namespace of types too',
      ES,
      NAMESPACE,
      `export { shout } from 'words';`,
      /used as a type/,
    ],
    ['has no esModuleInterop', { module: 'esnext', moduleResolution: 'node' }, {}, SHOUT, /esModuleInterop/],
    [
      'has types with another default',
      ES,
      withTypes('export default 1; export function shout(a: string): void;'),
      SHOUT,
      /package's types/,
    ],
    ['silences tsc about the import', ES, {}, `// @ts-expect-error\n${SHOUT}`, /@ts-expect-error/],
    ['makes an enum of it', ES, {}, `import { shout } from 'words'; export enum A { B = shout.length }`, /enum/],
    [
      'exports it under isolated declarations',
      { ...ES, isolatedDeclarations: true },
      {},
      `export { shout } from 'words';`,
      /isolatedDeclarations/,
    ],
    [
      'is tested with a mock',
      ES,
      { 'a.test.js': `vi.mock('words', () => ({ shout() {} }))` },
      SHOUT,
      /mocks the module/,
    ],
    [
      'exports what a test spies on',
      ES,
      { 'test/a.js': `jest.spyOn(words, 'shout')` },
      `export { shout } from 'words';`,
      /spies on/,
    ],
    [
      'exports a value that changes',
      ES,
      {
        'node_modules/words/index.js': 'const api = { count: 0, add() { api.count++; } }; module.exports = api;',
      },
      `export { count } from 'words';`,
      /assign it later/,
    ],
    [
      'exports an assertion',
      ES,
      withTypes('export function shout(a: unknown): asserts a;'),
      `export { shout } from 'words';`,
      /assertion/,
    ],
    [
      'exports a method',
      ES,
      {
        'node_modules/words/index.js': 'const api = { count: 0, read() { return this.count; } }; module.exports = api;',
      },
      `export { read } from 'words';`,
      /may be a method/,
    ],
    [
      'exports a method that only compares its object',
      ES,
      { 'node_modules/words/index.js': 'const api = { isOwn() { return this === api; } }; module.exports = api;' },
      `export { isOwn } from 'words';`,
      /may be a method/,
    ],
    [
      'cannot have attributes',
      { ...ES, module: 'es2022', resolveJsonModule: true },
      { 'a.json': {} },
      `import a from './a.json'; console.log(a);`,
      /newer "module"/,
    ],
    [
      'is bundled by a tool that needs the short specifier',
      ES,
      { 'package.json': { devDependencies: { webpack: '*' } }, 'a.ts': 'export {}' },
      `import './a';`,
      /webpack would not find a\.ts/,
    ],
  ]) {
    it(`stays as it was if it ${title}`, async () => {
      const cwd = project({ ...APP, ...tsconfig(options), ...files, 'main.ts': code });
      assert.match(await reasonsOf(cwd, 'main.ts'), reason);
      assert.equal(read(cwd, 'main.ts'), code);
    });
  }

  for (const [title, options, files, code] of [
    [
      'calls an assertion',
      ES,
      withTypes('export function shout(a: unknown): asserts a;'),
      `declare const a: 1 | undefined; shout(a); export const b: 1 = a;`,
    ],
    [
      'calls a function that never returns',
      ES,
      withTypes('export function shout(a: unknown): never;'),
      `export function f(): 1 { shout(1); }`,
    ],
    ['is replaced by another file', ES, { 'setup.js': `words.shout = () => 1;` }, `shout('a');`],
    [
      'is tested with a spy',
      ES,
      { 'test/a.js': `jest.spyOn(words, 'shout')` },
      `shout('a'); export let a: typeof shout;`,
    ],
  ]) {
    it(`reads a member at each use, and compiles, if it ${title}`, async () => {
      const cwd = project({
        ...APP,
        ...tsconfig(options),
        ...files,
        'main.ts': `import { shout } from 'words'; ${code}`,
      });
      assert.equal(await reasonsOf(cwd, 'main.ts'), '');
      assert.equal(read(cwd, 'main.ts'), `import words from 'words'; ${code.replaceAll('shout', 'words.shout')}`);
      await node(cwd, TSC[5]);
    });
  }
});

describe('fix', { concurrency: 2 }, () => {
  const MAIN = `import { title } from 'title';\nconsole.log(title);\n`;
  const COMMONJS = {
    'node_modules/title/index.js': `module.exports = { size: [].length, title: 1 };`,
    'node_modules/title/es.js': 'export const title = 1;',
  };
  for (const [title, files] of [
    ['a module field', { 'node_modules/title/package.json': { module: 'es.js' } }],
    ['a condition', { 'node_modules/title/package.json': { exports: { module: './es.js', default: './index.js' } } }],
    [
      '__esModule',
      { 'node_modules/title/index.js': 'module.exports = { size: [].length, __esModule: true, title: 1 };' },
    ],
  ]) {
    it(`leaves an import of a package with ${title} in a project that has a bundler, and only there`, async () => {
      const cwd = project({
        ...COMMONJS,
        ...files,
        'package.json': { devDependencies: { esbuild: '*' } },
        'main.js': MAIN,
      });
      assert.match(await reasonsOf(cwd, 'main.js'), /esbuild/);
      buildSync({ absWorkingDir: cwd, entryPoints: ['main.js'], bundle: true, outfile: 'out.cjs' });
      assert.equal(await node(cwd, 'out.cjs'), '1');
      write(cwd, { 'package.json': { type: 'module' } });
      assert.deepEqual([await reasonsOf(cwd, 'main.js'), await node(cwd, 'main.js')], ['', '1']);
    });
  }

  it('rewrites the script of a component, and gives a macro or the other script a member', async () => {
    const component = (code) =>
      `<template><p>{{ words }}</p></template>\n<script setup>\n  import { shout } from 'words'\n  ${code}\n</script>\n`;
    const others = {
      'macro.vue': component('defineProps({ a: { default: shout } })'),
      'two.vue': `${component('')}<script>shout()</script>`,
    };
    const cwd = project({ ...APP, ...others, 'a.vue': component('shout()') });
    assert.equal(await reasonsOf(cwd, '.'), '');
    assert.equal(
      read(cwd, 'a.vue'),
      component('const { shout } = words2\n  shout()').replace('{ shout } from', 'words2 from'),
    );
    for (const [file, source] of Object.entries(others))
      assert.equal(read(cwd, file), source.replace('{ shout } from', 'words2 from').replace('shout', 'words2.shout'));
  });

  it('detaches no method and freezes no value, and keeps a variable for the rest', async () => {
    const cwd = project({
      'package.json': { type: 'module' },
      'node_modules/meter/index.js': `class Meter { #total = 0; add(n) { return this.#total += n; } }
        const meter = new Meter();
        meter.unit = 'm'; meter.setUnit = (unit) => { meter.unit = unit; }; meter.half = (n) => n / 2;
        module.exports = meter;`,
      'node_modules/swap/index.js': `const api = { say: () => 'old', renew(key) { api[key] = () => 'new'; } }; module.exports = api;`,
      'main.js': `import { add, half, setUnit, unit } from 'meter';
import whole, { renew, say as speak } from 'swap';
setUnit('km'); renew('say');
console.log(add(2), half(add(2)), { unit }.unit, ((whole) => speak())(), ((add) => add)(7), !!whole);
`,
    });
    assert.equal(await reasonsOf(cwd, 'main.js'), '');
    assert.equal(await node(cwd, 'main.js'), '2 2 km new 7 true');
    assert.match(read(cwd, 'main.js'), /const \{ half, setUnit \} = meter;/);
  });

  it('rewrites both tags of an element whose component may change', async () => {
    const cwd = project({
      'package.json': { type: 'module' },
      'node_modules/kit/index.js': `const kit = { Box: 1, use(Box) {\nkit.Box = Box; } }; module.exports = kit;`,
      'main.jsx': `import { Box } from 'kit';\nexport default <Box><Box.Item></Box.Item></Box>;\n`,
    });
    await cli(cwd, 'fix', 'main.jsx');
    assert.equal(
      read(cwd, 'main.jsx'),
      `import kit from 'kit';\nexport default <kit.Box><kit.Box.Item></kit.Box.Item></kit.Box>;\n`,
    );
  });

  it('rewrites a file in a cycle if nothing can read the variable early', async () => {
    const cwd = project({
      ...APP,
      'main.js': `import { shout } from 'words'; import './other.js'; export const f = () => shout('a'); console.log(f());`,
      'other.js': `import './main.js';`,
    });
    assert.deepEqual([await reasonsOf(cwd, 'main.js'), await node(cwd, 'main.js')], ['', 'A']);
  });

  it('writes nothing in a linked package, nor in an ignored file', async () => {
    const BAD = `import { shout } from 'words';`;
    const cwd = project({
      ...APP,
      'packages/kit/package.json': { name: 'kit', type: 'module', main: 'index.js' },
      'packages/kit/index.js': BAD,
      'src/main.js': `import 'kit';`,
      'src/made.js': BAD,
    });
    symlinkSync(join(cwd, 'packages/kit'), join(cwd, 'node_modules/kit'), 'junction');
    assert.match(await reasonsOf(cwd, 'src', '--ignore', 'made.js'), /^The file lies outside the package/);
    assert.deepEqual([read(cwd, 'packages/kit/index.js'), read(cwd, 'src/made.js')], [BAD, BAD]);
    assert.equal((await json(cwd, 'fix', 'packages/kit')).changed.length, 1);
  });

  it('keeps the owner and the group, as annotate does', {
    skip: process.getuid?.() !== 0 && 'only root can give a file away',
  }, async () => {
    const cwd = project({
      ...APP,
      'main.js': `import { shout } from 'words';`,
      'a.cjs': 'const api = { a: 1 }; module.exports = api;',
    });
    for (const [command, file] of [
      ['fix', 'main.js'],
      ['annotate', 'a.cjs'],
    ]) {
      const before = read(cwd, file);
      chownSync(join(cwd, file), 1234, 5678);
      await cli(cwd, command, file);
      const { uid, gid } = statSync(join(cwd, file));
      assert.deepEqual([read(cwd, file) === before, uid, gid], [false, 1234, 5678]);
    }
  });
});

const LIBRARY = `const api = {\n  unit: 'cm',\n  /** @param {number} a */\n  twice: (a) => a * 2,\n};\nmodule.exports = api;\n`;
const HEADING = '// cjs-named: names for the lexer of Node. This code never runs.';

onEachNode("annotate's hint", (binary) => {
  it('gives plain Node the names', async () => {
    const cwd = project({
      'index.js': LIBRARY,
      'main.mjs': `import { twice, unit } from './index.js'; console.log(twice(2) + unit);`,
    });
    await cli(cwd, 'annotate', 'index.js');
    assert.equal(await outputOf(binary, ['main.mjs'], { cwd }), '4cm');
  });
});

describe('annotate', { concurrency: 2 }, () => {
  for (const [version, tsc] of Object.entries(TSC)) {
    it(`leaves the types that tsc ${version} infers and checks as they were`, async () => {
      const options = {
        module: 'nodenext',
        allowJs: true,
        checkJs: true,
        declaration: true,
        emitDeclarationOnly: true,
      };
      const cwd = project({ ...tsconfig(options, { files: ['index.js'] }), 'index.js': LIBRARY });
      const types = () => node(cwd, tsc).then(() => read(cwd, 'dist/index.d.ts'));
      const before = await types();
      assert.equal((await json(cwd, 'annotate', 'index.js')).files[0].status, 'written');
      assert.equal(await types(), before);
    });
  }

  const LATER = `api.units = Object.freeze(\n  ['mm', 'cm'],\n);\n`;
  const minified = (hint) => transformSync(hint, { minifyWhitespace: true }).code;
  for (const [title, hint] of [
    ['version 1 as it was written', `${HEADING}\n0 && (\n  exports.unit = 0,\n  exports.twice = 0\n);\n`],
    ['version 1 on one line', `${HEADING}\n0 && ((exports.unit = 0), (exports["twice"] = 0));\n`],
    [
      'a wrapped heading',
      `/* cjs-named: names for the lexer of Node.\n * This code never runs. */\n0 && (exports.unit = 0, exports.twice = 0)\n`,
    ],
    [
      'an arrow function',
      `${HEADING}\n0 &&\n  ((exports) => {\n    exports.unit === 0\n    exports.twice === 0\n  })\n`,
    ],
    [
      'no spaces',
      `${HEADING}\n${minified('x && (function (exports) { exports.unit === 0; exports.twice === 0; });').replace(/^x/, '0')}`,
    ],
  ]) {
    it(`takes a hint with ${title} for fresh, and replaces only that once it is stale`, async () => {
      const cwd = project({ 'index.js': LIBRARY + hint });
      const statusOf = async (...flags) => (await json(cwd, 'annotate', ...flags, 'index.js')).files[0].status;
      assert.deepEqual(
        [await statusOf('--check'), await statusOf(), read(cwd, 'index.js')],
        ['current', 'current', LIBRARY + hint],
      );
      write(cwd, { 'index.js': LIBRARY + hint + LATER });
      assert.deepEqual(
        [await statusOf('--check'), await statusOf(), await statusOf('--check')],
        ['stale', 'written', 'current'],
      );
      assert.ok(read(cwd, 'index.js').startsWith(`${LIBRARY}${LATER}${HEADING}\n`));
      assert.equal(read(cwd, 'index.js').match(/cjs-named/g).length, 1);
    });
  }

  it("keeps a statement of the author's that only looks like a hint, and a semicolon that guards the next line", async () => {
    const own = `0 && (exports.mine = 0);\nconst list = []\n`;
    const cwd = project({
      'index.js': `${LIBRARY}${own}${HEADING}\n0 && (exports.gone = 0)\n;[1].forEach((one) => list.push(one))\n`,
    });
    await cli(cwd, 'annotate', 'index.js');
    assert.ok(read(cwd, 'index.js').startsWith(`${LIBRARY}${own};[1].forEach((one) => list.push(one))\n${HEADING}`));
  });
});

it('annotate replaces a hint whose parameter a minifier has renamed', async () => {
  const cwd = project({ 'a.cjs': 'const api = { one: 1 }; module.exports = api;\n' });
  await cli(cwd, 'annotate', 'a.cjs');
  const fresh = read(cwd, 'a.cjs');
  write(cwd, { 'a.cjs': fresh.replace('*/ exports', '*/ e').replace('exports.one', 'e.one') });
  await cli(cwd, 'annotate', 'a.cjs');
  assert.deepEqual([read(cwd, 'a.cjs'), fresh.includes('exports.one')], [fresh, true]);
});
