// The package works, or says what to do, wherever an app is deployed: traced, bundled, or on a Node that is too old.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { build } from 'esbuild';
import { COMPUTED } from '../support/loader.mjs';
import {
  hostFolder,
  installedIn,
  onEachNode,
  onNode,
  outputOf,
  project,
  root,
  run,
  write,
} from '../support/projects.mjs';

const { nodeFileTrace } = createRequire(join(hostFolder('packaging'), 'index.js'))('@vercel/nft');

/** For each entry point, code that uses it as `entry`, and what that prints. */
const USES = {
  '.': [`console.log(entry.exportsOf(process.cwd() + '/computed.cjs', { evaluate: true }).names.join())`, 'a,b'],
  './lexer': [`console.log(entry.parse('exports.a = 1').exports.join())`, 'a'],
  './register': [`import('./app.mjs')`, 'A'],
  './loader': [`entry.register(); import('./app.mjs')`, 'A'],
  './jest': ['console.log(typeof entry.createTransformer)', 'function'],
  './jest-config': ['console.log(Object.keys(entry.withCjsNamed({})).join())', 'runtime,globals'],
  './jest-preset': ['console.log(typeof (entry.default ?? entry).runtime)', 'string'],
  './jest-runtime': ['console.log(typeof (entry.default.default ?? entry.default))', 'function'],
  './rollup': ['console.log(entry.cjsNamed().name)', 'cjs-named'],
  './vitest': ['console.log(entry.cjsNamed().name)', 'cjs-named:vitest'],
  './vite': ['console.log(entry.cjsNamed().name)', 'cjs-named:vite'],
  './eslint': ['console.log(entry.configs.recommended.name)', 'cjs-named/recommended'],
  './esbuild': ['console.log(entry.cjsNamed().name)', 'cjs-named'],
};

const APP = { 'computed.cjs': COMPUTED, 'app.mjs': `import { a } from './computed.cjs'; console.log(a)` };

const startFiles = (subpath) => {
  const specifier = `cjs-named${subpath.slice(1)}`;
  return {
    'start.mjs': `import * as entry from '${specifier}'; ${USES[subpath][0]}`,
    'start.cjs': `const entry = require('${specifier}'); ${USES[subpath][0]}`,
  };
};

it('the table here has every entry point', () => {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  assert.deepEqual([...Object.keys(USES), './package.json'].sort(), Object.keys(exports).sort());
});

for (const version of ['20.19.0', '26']) {
  onNode(version, 'an app that is deployed as its traced files', (node) => {
    for (const [subpath, [, expected]] of Object.entries(USES)) {
      it(`runs with ${subpath}`, async () => {
        const base = installedIn(project({ ...APP, ...startFiles(subpath) }));
        for (const start of ['start.mjs', 'start.cjs']) {
          const { fileList, warnings } = await nodeFileTrace([join(base, start)], { base, processCwd: base });
          assert.doesNotMatch([...warnings].join(), /Failed to resolve dependency "\w[\w-]*:/);
          const cwd = project(APP);
          for (const file of fileList) cpSync(join(base, file), join(cwd, file));
          assert.equal(await outputOf(node, [start], { cwd }), expected, start);
        }
      });
    }
  });
}

describe('an app that bundles the package', () => {
  for (const [subpath, [, expected]] of Object.entries(USES)) {
    it(`runs with ${subpath}, or is told to mark the package external`, async () => {
      const cwd = installedIn(project({ ...APP, ...startFiles(subpath) }));
      for (const start of ['start.mjs', 'start.cjs']) {
        for (const [format, outfile] of Object.entries({ esm: 'out.mjs', cjs: 'out.cjs' })) {
          const settings = { absWorkingDir: cwd, bundle: true, platform: 'node', logLevel: 'silent' };
          await build({ ...settings, entryPoints: [start], format, outfile, external: ['./app.mjs'] });
          const { stdout, stderr } = await run(process.execPath, [outfile], { cwd });
          if (subpath === './lexer') assert.equal(stdout.trim(), expected, stderr);
          else assert.match(stderr, /^Error: .*Mark the package "cjs-named" as external/m, `${start} as ${format}`);
        }
      }
    });
  }
});

it('no file that may be bundled continues a string on the next line, which an indenting bundler would spoil', () => {
  const files = [...readdirSync(join(root, 'dist')).filter((name) => /\.[cm]js$/.test(name)), 'parts/lexer.cjs'];
  const isContinued = (name) => /\\$/m.test(readFileSync(join(root, 'dist', name), 'utf8'));
  assert.deepEqual(files.filter(isContinued), ['internals.mjs'].filter(isContinued));
});

onEachNode('--require without require(esm)', (node) => {
  it('links named imports, and leaves import.meta.resolve() as it is', async () => {
    const cwd = write(installedIn(project(APP)), {
      'main.cjs': `import('./app.mjs')`,
      'app.mjs': `import { a } from './computed.cjs';
        const later = './computed.cjs';
        const resolved = import.meta.resolve(later);
        Object.keys(await import(later));
        console.log(a, resolved === new URL(later, import.meta.url).href)`,
    });
    const flags = ['--no-experimental-require-module', '--require', 'cjs-named/register'];
    assert.equal(await outputOf(node, [...flags, 'main.cjs'], { cwd }), 'A true');
  });
});

onNode('18', 'a Node that is too old', (node) => {
  const NEEDED = /Node 18\.\S+ is too old for cjs-named\. Use Node 20\.19\+ or 22\.12\+/;

  it('runs the program without the loader, and says which Node that needs', async () => {
    const cwd = installedIn(project({ 'main.mjs': `console.log('ran')` }));
    for (const flag of ['--import', '--require']) {
      const { status, stdout, stderr } = await run(node, [flag, 'cjs-named/register', 'main.mjs'], { cwd });
      assert.deepEqual([status, stdout], [0, 'ran\n']);
      assert.match(stderr, NEEDED);
    }
  });

  it('gets the same message from the command and the library', async () => {
    const cwd = installedIn(project({ ...APP, ...startFiles('.') }));
    for (const file of ['node_modules/cjs-named/dist/cli.mjs', 'start.mjs', 'start.cjs'])
      assert.match((await run(node, [file], { cwd })).stderr, NEEDED);
  });
});
