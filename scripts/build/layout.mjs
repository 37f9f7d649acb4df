// What the build makes of which source file.
import { existsSync, readdirSync } from 'node:fs';

/**
 * Each part is one file of dist/parts/, and is loaded when something in it is first used. A source file or package
 * belongs to the part that lists the deepest directory around it; one that none lists is bundled with its importer.
 *
 * A warm start of the loader needs only `linker`, so that holds nothing else.
 */
export const PARTS = {
  linker: [
    'loaders/node/',
    'src/loader/',
    'src/plan/',
    'src/resolve/',
    'src/runtime/',
    'src/files/',
    'src/export-list/result/',
    'src/importers/',
    'src/platform/',
  ],
  rewrite: ['src/rewrite/'],
  lexer: ['src/lexer/'],
  usage: ['src/importers/usage/'],
  'export-list': ['src/export-list/'],
  evaluation: ['src/export-list/evaluation/'],
  analyser: ['src/analyser/'],
  stubs: ['src/stubs/'],
  checking: ['src/checking/'],
  'esm-lexer': ['es-module-lexer'],
  'esm-lexer-js': ['es-module-lexer/js'],
  resolver: ['import-meta-resolve'],
  'magic-string': ['magic-string'],
};

/** Source files that go into generated code as text, by the constant that holds each. */
export const TEXTS = {
  READER_TEXT: 'src/runtime/embedded/reader.ts',
  PEERS_TEXT: 'src/runtime/embedded/peers.ts',
  MARKERS_TEXT: 'src/markers/embedded.ts',
};

export function partOf(file) {
  const holds = (listed) => file === listed || (listed.endsWith('/') && file.startsWith(listed));
  const [deepest] = Object.values(PARTS)
    .flat()
    .filter(holds)
    .sort((one, other) => other.length - one.length);
  return Object.keys(PARTS).find((part) => PARTS[part].includes(deepest));
}

const loaders = new URL('../../loaders/', import.meta.url);

/** Each folder of loaders/ that has an index.ts becomes the entry point `cjs-named/<folder>`. */
export const HOSTS = readdirSync(loaders).filter((folder) => existsSync(new URL(`${folder}/index.ts`, loaders)));

/**
 * The files of dist/. `formats` says which are made; with `forwards`, that one only passes the other on.
 * With `hasLexer` the lexer is an ordinary import, so that a bundler can take it along.
 */
export const ENTRIES = {
  index: { file: 'src/index.ts', formats: ['mjs', 'cjs'], hasLexer: true },
  lexer: { file: 'src/lexer/drop-in.ts', formats: ['mjs', 'cjs'], hasLexer: true, isInline: true },
  // The loader needs import.meta, and every supported Node can require an ES module.
  loader: { file: 'loaders/node/loader.ts', formats: ['mjs'], forwards: 'cjs' },
  register: { file: 'loaders/node/register.ts', formats: ['mjs'], forwards: 'cjs', isInline: true },
  hooks: { file: 'loaders/node/hooks/async-hooks.ts', formats: ['mjs'] },
  runtime: { file: 'src/runtime/index.ts', formats: ['mjs'] },
  ...Object.fromEntries(
    HOSTS.map((host) => [host, { file: `loaders/${host}/index.ts`, formats: ['cjs'], forwards: 'mjs' }]),
  ),
  'vitest-setup': { file: 'loaders/vitest/setup.ts', formats: ['mjs'] },
  jest: { file: 'jest/transformer.ts', formats: ['cjs'], forwards: 'mjs' },
  'jest-config': { file: 'jest/config.ts', formats: ['cjs'], forwards: 'mjs' },
  'jest-setup': { file: 'jest/global-setup.ts', formats: ['cjs'] },
  'jest-preset': { file: 'jest/preset.cts', formats: ['cjs'] },
  'evaluation-child': { file: 'src/export-list/evaluation/child.ts', formats: ['cjs'], isInline: true },
  cli: { file: 'src/cli/main.ts', formats: ['mjs'], isCommand: true },
};
