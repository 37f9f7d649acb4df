// Real tools, with the loader in NODE_OPTIONS and without it: the same output, warnings and exit code.
// None of them uses the network; OpenTelemetry's app talks to itself on the loopback address.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { hostFolder, onEachNode, outputOf, project, REGISTER, root, run, write } from '../support/projects.mjs';

const installed = (path) => join(hostFolder('stacks'), 'node_modules', path);
const IMPORT = REGISTER.join(' ');
const REQUIRE = `--require ${JSON.stringify(join(root, 'dist', 'register.cjs'))}`;

/** Node's lexer finds `send` alone. */
const MAILER = `exports.send = () => 'really sent'; const api = exports; api.version = 1;
  Object.defineProperty(api, 'legacy', { enumerable: true, get() { console.error('legacy is deprecated'); } });`;
const YARN_ENV = {
  YARN_ENABLE_TELEMETRY: '0',
  YARN_ENABLE_NETWORK: '0',
  YARN_ENABLE_GLOBAL_CACHE: '0',
  YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
  YARN_GLOBAL_FOLDER: '.yarn-global',
};
const YARN = installed('@yarnpkg/cli-dist/bin/yarn.js');

/**
 * `args` runs without the loader, and prints `expected`. `linked` has further files, with an import that
 * only the loader links.
 */
const STACKS = {
  'webpack-cli': {
    files: {
      'src/index.js': `console.log('hello');`,
      'webpack.config.mjs': `import webpack from 'webpack'; export default { mode: 'development', plugins: [new webpack.BannerPlugin('b')] };`,
    },
    args: ['--throw-deprecation', installed('webpack/bin/webpack.js')],
    expected: /compiled successfully/,
  },
  'Playwright Test': {
    files: {
      'package.json': { type: 'module' },
      'mailer.cjs': MAILER,
      'plain.spec.ts': `import { expect, test } from '@playwright/test'; import * as mailer from './mailer.cjs';
        test('a namespace', async () => expect((await import('./mailer.cjs')).send() as string).toBe(mailer.default.send()));`,
    },
    args: [installed('@playwright/test/cli.js'), 'test', '--reporter=dot', '--workers=1'],
    expected: /1 passed/,
    linked: {
      files: {
        'named.spec.ts': `import { expect, test } from '@playwright/test'; import { camelCase, Dictionary } from 'lodash';
          test('a name', () => expect({ a: camelCase('a b') } as Dictionary<string>).toEqual({ a: 'aB' }));`,
      },
      expected: /2 passed/,
    },
  },
  esmock: {
    files: {
      'mailer.cjs': MAILER,
      'user.mjs': `import { send } from './mailer.cjs'; import * as _ from 'lodash'; export default () => [send(), _.chunk?.()];`,
      'main.mjs': `import esmock from 'esmock';
        console.log((await esmock('./user.mjs', { './mailer.cjs': { send: () => 'mocked' }, lodash: { chunk: () => 'too' } })).default());`,
    },
    expected: /'mocked', 'too'/,
    linked: {
      files: {
        'user.mjs': `import { send } from './mailer.cjs'; import { chunk } from 'lodash'; import { version } from './other.cjs'; export default () => [send(), chunk(), version];`,
        'other.cjs': MAILER,
      },
      expected: /'mocked', 'too', 1/,
    },
  },
  testdouble: {
    files: {
      'mailer.cjs': MAILER.split('\n')[0],
      'user.mjs': `import * as mailer from './mailer.cjs'; export default () => mailer.send();`,
      'main.mjs': `import * as td from 'testdouble';
        await td.replaceEsm('./mailer.cjs', { send: () => 'given' }); console.log((await import('./user.mjs')).default()); td.reset();
        // testdouble cannot imitate a namespace that has a "module.exports" key, as Node's own have from 23.1.
        const given = Number.parseInt(process.versions.node) >= 23 && { send: td.func() };
        td.when((given ? (await td.replaceEsm('./mailer.cjs', given), given) : await td.replaceEsm('./mailer.cjs')).send()).thenReturn('imitated'); console.log((await import('./user.mjs')).default()); td.reset();
        console.log((await import('./user.mjs')).default());`,
    },
    expected: /^given\nimitated\nreally sent/,
    linked: {
      files: {
        'user.mjs': `import { send } from './mailer.cjs'; import { camelCase } from 'lodash'; export default () => camelCase(send() + ' it');`,
      },
      expected: /^givenIt\nimitatedIt\nreallySentIt/,
    },
  },
  "Yarn Plug'n'Play": {
    files: {
      'package/package.json': { name: 'mailer', version: '1.0.0' },
      'package/index.js': `module.exports = require('./mailer.js');`,
      'package/mailer.js': MAILER,
      'package.json': { name: 'app', dependencies: { mailer: 'file:./mailer.tgz' } },
      '.yarnrc.yml': 'pnpEnableEsmLoader: true',
      'yarn.lock': '',
      'main.mjs': `import mailer from 'mailer'; console.log(mailer.send(), (await import('mailer')).default === mailer);`,
    },
    async prepare(node, cwd) {
      execFileSync('tar', ['czf', 'mailer.tgz', 'package'], { cwd });
      await outputOf(node, [YARN, 'install'], { cwd, env: YARN_ENV });
    },
    env: YARN_ENV,
    args: [YARN, 'node', 'main.mjs'],
    expected: /^really sent true/,
    linked: { files: { 'main.mjs': `import { version } from 'mailer'; console.log(version);` }, expected: /^1/ },
  },
  'ts-node': {
    files: {
      'tsconfig.json': { compilerOptions: { module: 'node16' } },
      'mailer.cjs': MAILER,
      'main.ts': `import { send } from './mailer.cjs'; const sent: string = send(); console.log(sent, require.main === module);`,
    },
    loader: REQUIRE,
    args: [installed('ts-node/dist/bin.js'), '--transpile-only', 'main.ts'],
    expected: /^really sent true/,
    linked: {
      files: { 'main.ts': `import('./mailer.cjs').then(({ version }: any) => console.log(version));` },
      expected: /^1/,
    },
  },
  'ts-node/esm': {
    files: {
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions: { module: 'node16' }, 'ts-node': { transpileOnly: true } },
      'hooks.mjs': `import { register } from 'node:module'; register('ts-node/esm', import.meta.url);`,
      'mailer.cjs': MAILER,
      'main.ts': `import * as mailer from './mailer.cjs'; const sent: string = mailer.default.send(); console.log(sent);`,
    },
    args: ['--import', './hooks.mjs', 'main.ts'],
    expected: /^really sent/,
    linked: {
      files: { 'main.ts': `import { version, Version } from './mailer.cjs'; console.log(version as Version);` },
      expected: /^1/,
    },
  },
  jiti: {
    files: {
      'mailer.cjs': MAILER,
      'main.ts': `import { send } from './mailer.cjs'; import { camelCase } from 'lodash'; console.log(camelCase(send() as string));`,
    },
    env: { JITI_FS_CACHE: 'false' },
    args: [installed('jiti/lib/jiti-cli.mjs'), 'main.ts'],
    expected: /^reallySent/,
  },
  'a pirates hook': {
    files: {
      'hook.cjs': `require('pirates').addHook((code) => code.replace('really', 'hardly'), { exts: ['.js', '.cjs'] });`,
      'mailer.js': MAILER,
      'main.mjs': `import { send } from './mailer.js'; console.log(send(), (await import('./mailer.js')).default.version);`,
    },
    args: ['--require', './hook.cjs', 'main.mjs'],
    expected: /^hardly sent 1/,
    linked: {
      files: { 'main.mjs': `import { send, version } from './mailer.js'; console.log(send(), version);` },
      expected: /^hardly sent 1/,
    },
  },
  eslint: {
    files: {
      'rules.cjs': `module.exports = { rules: { 'no-var': 'warn' } };`,
      'eslint.config.cjs': `module.exports = [{ ...require('./rules.cjs') }];`,
      'code.js': 'var a = 1;',
    },
    args: [installed('eslint/bin/eslint.js'), 'code.js'],
    expected: /no-var/,
  },
  mocha: {
    files: {
      'mailer.cjs': MAILER,
      'hooks.cjs': `module.exports = { mochaHooks: { beforeAll() { console.log('before'); } } };`,
      'test/a.cjs': `it('requires', () => require('../mailer.cjs').send()); it('fails', () => Promise.reject('on purpose'));`,
      'test/b.mjs': `import * as mailer from '../mailer.cjs'; it('imports', () => mailer.send());`,
    },
    args: [installed('mocha/bin/mocha.js'), '--require', './hooks.cjs', '--reporter', 'tap', '--slow', '9999'],
    status: 1,
    expected: /^before.*# pass 2\n# fail 1/s,
    linked: {
      files: { 'test/c.mjs': `import { chunk } from 'lodash'; it('links', () => chunk([]));` },
      expected: /# pass 3/,
    },
  },
  OpenTelemetry: {
    files: {
      'trace.mjs': `import { register } from 'node:module'; import { registerInstrumentations } from '@opentelemetry/instrumentation';
        import { ExpressInstrumentation } from '@opentelemetry/instrumentation-express'; import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
        import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
        register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);
        const exporter = new InMemorySpanExporter();
        new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
        registerInstrumentations({ instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()] });
        process.on('exit', () => console.log(exporter.getFinishedSpans().map(({ name }) => name).sort().join()));`,
      'router.mjs': `import * as express from 'express'; export default express.default.Router();`,
      'main.mjs': `import express from 'express'; import { get } from 'node:http'; import router from './router.mjs';
        router.get('/item', (_, response) => response.end());
        const server = express().use(router).listen(0, '127.0.0.1', () =>
          get({ host: '127.0.0.1', port: server.address().port, path: '/item', agent: false }, (response) => response.resume().on('end', () => server.close())));`,
    },
    args: ['--import', './trace.mjs', 'main.mjs'],
    expected: /^GET \/item,.*request handler - \/item/,
    linked: {
      files: {
        'router.mjs': `import { Router } from 'express'; import { identity } from 'lodash'; export default identity(Router());`,
      },
      expected: /^GET \/item,.*request handler - \/item/,
    },
  },
};

/** Without what differs between any two runs: times and process ids. */
const steady = (text) => text.replace(/[\d.]+ ?m?s\b/g, 'TIME').replace(/\(node:\d+\)/g, '(node)');

onEachNode('real stacks', (node) => {
  for (const [name, stack] of Object.entries(STACKS)) {
    it(`${name} runs the same`, async () => {
      const { files, args = ['main.mjs'], loader = IMPORT, linked, status = 0 } = stack;
      const cwd = project(files, 'stacks');
      await stack.prepare?.(node, cwd);
      const outcome = async (NODE_OPTIONS) => {
        rmSync(join(cwd, 'dist'), { recursive: true, force: true });
        const result = await run(node, args, { cwd, env: { ...stack.env, NO_COLOR: '1', NODE_OPTIONS } });
        return { status: result.status, stdout: steady(result.stdout), stderr: steady(result.stderr) };
      };
      const plain = await outcome(undefined);
      assert.equal(plain.status, status, plain.stdout + plain.stderr);
      assert.match(plain.stdout, stack.expected);
      assert.deepEqual(await outcome(loader), plain);
      if (!linked) return;
      write(cwd, linked.files);
      const { stdout, stderr } = await outcome(loader);
      assert.match(stdout, linked.expected, stdout + stderr);
    });
  }
});
