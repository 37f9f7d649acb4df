// Builds dist/: the kernel, one bundle for each entry point and format, the lazily loaded parts, and the types.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const read = (...path) => readFileSync(join(root, ...path), 'utf8');

/** Loaded by `import` and by `require`. */
const ENTRIES = {
  index: 'src/index.ts',
  lexer: 'src/lexer/drop-in.ts',
  vitest: 'loaders/vitest.ts',
  vite: 'loaders/vite.ts',
  esbuild: 'loaders/esbuild.ts',
  jest: 'jest/transformer.ts',
  'jest-config': 'jest/config.ts',
};
const IMPORT_ONLY = {
  loader: 'loaders/loader.ts',
  register: 'loaders/register.ts',
  hooks: 'loaders/node/async-hooks.ts',
  runtime: 'src/generated/runtime.ts',
  'vitest-setup': 'loaders/vitest-setup.ts',
};
const REQUIRE_ONLY = {
  'jest-setup': 'jest/global-setup.ts',
  'jest-preset': 'jest/preset.cts',
  'parts/evaluation-child': 'src/evaluation/child.ts',
};
/** Loaded by src/parts.ts. */
const PARTS = {
  analyser: 'src/analyser/index.ts',
  'esm-lexer': 'es-module-lexer',
  'esm-lexer-js': 'es-module-lexer/js',
  evaluation: 'src/evaluation/index.ts',
  linker: 'src/linking/index.ts',
  listing: 'src/listing/index.ts',
  resolver: 'src/resolve-import.ts',
  stubs: 'src/stubs.ts',
};

async function compileKernel() {
  let binary;
  // A low --memoryBase stops the optimiser from assuming that the first kilobyte is unused.
  const flags = '-O3 --converge --noAssert --runtime stub --enable simd --initialMemory 1 --memoryBase 16'.split(' ');
  const { error, stderr } = await asc.main(
    ['src/lexer/kernel/scan.ts', '--baseDir', root, '-o', 'kernel.wasm', ...flags],
    {
      // A call would spill the vector registers. The decorator is added here, as no other tool can parse it.
      readFile: (name, folder) =>
        name.startsWith('src')
          ? readFileSync(join(folder, name), 'utf8').replace(/^function /gm, '@inline function ')
          : null,
      writeFile: (_name, contents) => {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(`The kernel does not compile:\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

/** Caches are keyed by this, so that a changed analyser never reads an older one's answers. */
function buildId() {
  const hash = createHash('sha1');
  for (const folder of ['src', 'loaders', 'jest']) {
    const files = readdirSync(join(root, folder), { recursive: true }).filter((file) => /\.c?ts$/.test(file));
    for (const file of files.sort()) hash.update(read(folder, file));
  }
  return `${JSON.parse(read('package.json')).version}+${hash.digest('hex').slice(0, 12)}`;
}

/** `import … from 'node:fs'` makes Node run each lazy getter of that module, which costs milliseconds. */
const directBuiltIns = {
  name: 'direct-built-ins',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8').replace(
        /^import (?!type )([^;]+?) from '(node:[\w/]+)';$/gm,
        (_, clause, id) => {
          const take = `/* @__PURE__ */ BUILT_IN('${id}')`;
          const [whole, braces = ''] = clause.split('{');
          const names = braces.match(/(?<!type )\b(?!type\b)\w+/g) ?? [];
          const members = names.map((name) => `const ${name} = /* @__PURE__ */ (() => ${take}.${name})();`);
          return [whole && `const ${whole.split(',')[0]} = ${take};`, ...members].join(' ');
        },
      ),
    }));
  },
};

/** The text of an expression whose value has the exports of a source file. */
async function expressionOf(file) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [file],
    bundle: true,
    minify: true,
    lineLimit: 120,
    target: 'es2022',
    format: 'iife',
    globalName: 'exported',
    write: false,
  });
  return `(()=>{${outputFiles[0].text.trim()}return exported})()`;
}

function writeNotices(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const names = new Set(inputs.flatMap((input) => /node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(input)?.[1] ?? []));
  const notices = [...names].sort().map((name) => {
    const licence = readdirSync(join(root, 'node_modules', name)).find((file) => /^licen[cs]e/i.test(file));
    return `# ${name}\n\n${read('node_modules', name, licence)}`;
  });
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.md'), notices.join('\n\n'));
}

function writeTypes() {
  const tsc = join(
    root,
    'node_modules',
    'typescript',
    JSON.parse(read('node_modules/typescript/package.json')).bin.tsc,
  );
  const flags = [
    '--noEmit',
    'false',
    '--noCheck',
    '--declaration',
    '--emitDeclarationOnly',
    '--outDir',
    'dist/types/esm',
  ];
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: 'inherit' });
  cpSync(join(dist, 'types/esm'), join(dist, 'types/cjs'), { recursive: true });
  writeFileSync(join(dist, 'types/cjs/package.json'), '{ "type": "commonjs" }\n');
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const define = {
  KERNEL_BASE64: JSON.stringify(await compileKernel()),
  BUILD_ID: JSON.stringify(buildId()),
  STANDALONE_READER: JSON.stringify(await expressionOf('src/generated/standalone.ts')),
};
const bundle = (entryPoints, format, banner, extra) =>
  build({
    absWorkingDir: root,
    entryPoints,
    outdir: dist,
    outExtension: { '.js': format === 'esm' ? '.mjs' : '.cjs' },
    format,
    platform: 'node',
    target: 'node20.19',
    bundle: true,
    // For profiling.
    minify: !process.env.CJS_NAMED_READABLE,
    // Node prints the line of an uncaught error.
    lineLimit: 120,
    metafile: true,
    legalComments: 'none',
    define: { ...define, ...(format === 'esm' ? ESM_NAMES : { BUILT_IN: 'require' }) },
    banner: { js: banner },
    plugins: [directBuiltIns],
    ...extra,
  });

const ESM_NAMES = { BUILT_IN: 'process.getBuiltinModule', DIST_FOLDER: 'import.meta.dirname' };
const ESM_BANNER = 'const LOADED_PARTS=new Map;';
const CJS_BANNER = '"use strict";const DIST_FOLDER=__dirname,LOADED_PARTS=new Map;';
writeNotices(
  await Promise.all([
    bundle({ ...ENTRIES, ...IMPORT_ONLY }, 'esm', ESM_BANNER),
    bundle({ ...ENTRIES, ...REQUIRE_ONLY }, 'cjs', CJS_BANNER),
    bundle({ cli: 'src/cli/main.ts' }, 'esm', `#!/usr/bin/env node\n${ESM_BANNER}`),
    bundle(PARTS, 'cjs', '"use strict";', { outdir: join(dist, 'parts') }),
    // Not shipped: lets the tests reach both forms of stage one and the generators of code.
    bundle({ internals: 'test/support/internals.ts' }, 'esm', ESM_BANNER, { minify: false }),
  ]),
);
// The loader needs import.meta, and every supported Node can require an ES module.
for (const name of ['loader', 'register'])
  writeFileSync(join(dist, `${name}.cjs`), `module.exports = require('./${name}.mjs');\n`);
writeTypes();
