// Says what the build makes of each source file.

/**
 * Each chunk is one file of dist/parts/, and is loaded when one of its exports is first used. A source file belongs
 * to the chunk that lists the deepest directory around it. A file or package that none lists is bundled with its
 * importer.
 *
 * A warm start of the loader needs only the first, so that holds nothing else.
 */
export const CHUNKS = {
  loader: [
    'loaders/node/hooks/',
    'src/facades/',
    'src/plan/',
    'src/runtime/',
    'src/export-list/result/',
    'src/imports/',
    'src/ast/requests.ts',
    'src/ast/usage-types.ts',
    'src/resolve/files/',
    'src/text/',
    'src/platform/',
  ],
  thread: ['loaders/node/hooks/thread/'],
  required: ['loaders/node/hooks/required/'],
  // A barrel's `export *` may need a repair, so whatever loads the first of these would load the second.
  barrels: ['src/facades/reexports/', 'src/facades/repairs/'],
  errors: ['src/runtime/errors/'],
  rewrite: ['src/rewrite/', 'src/text/edit/'],
  bundling: ['src/rewrite/bundling/'],
  reader: ['src/runtime/reader.ts'],
  lexer: ['src/lexer/'],
  gates: ['src/facades/gates/'],
  requires: ['src/imports/requires/'],
  'export-list': ['src/export-list/'],
  evaluation: ['src/export-list/evaluation/'],
  analyser: ['src/analyser/'],
  convert: ['jest/commonjs/convert/'],
  // Jest leaves a frame out of the stack traces that it prints if its file lies in `jest/build/`, as its own do.
  'jest/build/runtime': [
    'jest/runtime/',
    'jest/commonjs/',
    'jest/esm/',
    'jest/sandbox/',
    'jest/config/',
    'jest/internals/',
  ],
  ast: ['src/ast/'],
  stubs: ['src/stubs/'],
  checking: ['src/lint/checking/', 'src/lint/project/'],
  codemods: ['src/lint/codemods/'],
  'project-source': ['src/ast/project-source/'],
  html: ['htmlparser2'],
  tsconfig: ['get-tsconfig', 'jsonc-parser/lib/esm/main.js'],
  'esm-lexer': ['es-module-lexer'],
  'esm-lexer-js': ['es-module-lexer/js'],
  resolver: ['import-meta-resolve'],
  'magic-string': ['magic-string'],
  meriyah: ['meriyah'],
  'source-maps': ['src/text/edit/compose-maps.ts'],
};

/** `isCJSModule` has to work inside a user's bundle, where no chunk can be loaded. */
const IN_NO_CHUNK = ['src/rewrite/markers/'];

/** Returns the chunk of a source file, given by its path from the project's root, or of a package. */
export function chunkOf(file) {
  const holds = (listed) => file === listed || (listed.endsWith('/') && file.startsWith(listed));
  if (IN_NO_CHUNK.some(holds)) return undefined;
  const candidates = Object.entries(CHUNKS).flatMap(([chunk, list]) =>
    list.filter(holds).map((listed) => ({ chunk, listed })),
  );
  return candidates.sort((one, other) => other.listed.length - one.listed.length)[0]?.chunk;
}

/**
 * These are the files at the top of dist/.
 *
 * formats       says which extensions are written.
 * forwarded     adds an .mjs that only passes the .cjs on, so that its code ships once.
 * isInline      bundles the source file into the entry point, even if its directory has a chunk.
 * hasLexer      imports the lexer's chunk in the ordinary way, so that a bundler can take it along.
 * readsOptions  takes a copy of what it uses of src/platform/. Only the options tell whether a chunk may come from
 *               cached bytecode, so they are read before the first is loaded.
 * isDefault     makes the default export the whole of `module.exports`, for a host that tells its plugins by identity.
 * isStandalone  is one ES module that loads no chunk, for a place where the chunk loader cannot run.
 * isPreload     warns on a Node that is too old and lets the program run, where other entry points throw.
 */
export const ENTRIES = {
  index: { file: 'src/index.ts', formats: ['mjs', 'cjs'], hasLexer: true },
  lexer: { file: 'src/lexer/drop-in.ts', formats: ['mjs', 'cjs'], hasLexer: true, isInline: true },
  loader: { file: 'loaders/node/loader.ts', formats: ['mjs', 'cjs'], readsOptions: true },
  register: { file: 'loaders/node/register.ts', formats: ['mjs', 'cjs'], readsOptions: true, isPreload: true },
  hooks: { file: 'loaders/node/thread.ts', formats: ['mjs'], readsOptions: true },
  runtime: { file: 'src/runtime/index.ts', formats: ['mjs'] },
  reader: { file: 'src/runtime/reader.ts', formats: ['mjs'] },
  // Each .mjs hands its `import.meta.resolve` to the chunks. This one does nothing else.
  meta: { formats: ['mjs'] },
  ...Object.fromEntries(
    ['esbuild', 'rollup', 'vite', 'vitest'].map((host) => [
      host,
      { file: `loaders/${host}/index.ts`, formats: ['cjs'], forwarded: true },
    ]),
  ),
  eslint: { file: 'loaders/eslint/index.ts', formats: ['cjs'], forwarded: true, isDefault: true },
  'vitest-worker': { file: 'loaders/vitest/worker.ts', formats: ['mjs'], isStandalone: true },
  'vitest-preload': { file: 'loaders/vitest/preload.ts', formats: ['mjs'] },
  'vitest-setup': { file: 'loaders/vitest/setup.ts', formats: ['mjs'] },
  jest: { file: 'jest/transformer.ts', formats: ['cjs'], forwarded: true },
  'jest-config': { file: 'jest/config.ts', formats: ['cjs'], forwarded: true },
  'jest-runtime': { file: 'jest/runtime.ts', formats: ['cjs'] },
  'jest-early': { file: 'jest/early.ts', formats: ['cjs'] },
  'jest-preset': { file: 'jest/preset.cts', formats: ['cjs'] },
  'evaluation-child': { file: 'src/export-list/evaluation/child.ts', formats: ['cjs'], isInline: true },
  cli: { file: 'src/cli/main.ts', formats: ['mjs'], isCommand: true },
};
