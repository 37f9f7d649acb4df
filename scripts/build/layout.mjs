// What the build makes of which source file.
import { existsSync, readdirSync } from 'node:fs';

const PLATFORM_AT_START = [
  ...'build built-ins cache-folder eval-text getters log names'.split(' '),
  ...'node-flags node-versions options packages type-stripping'.split(' '),
];

const EDITING = 'edited-importer facade import-edits import-target node-output required-module text-edit'.split(' ');

/**
 * Each part is one file of dist/parts/, and is loaded when something in it is first used. A source file or package
 * belongs to the first part that lists it or its folder; one that none lists is bundled with its importer.
 *
 * A warm start of the loader needs only `linker`, so that holds nothing else.
 */
export const PARTS = {
  resolver: ['src/platform/resolve-import.ts'],
  writing: ['atomic-write', 'bytecode', 'own-files', 'pruning'].map((name) => `src/platform/${name}.ts`),
  editing: ['src/generated/texts.ts', ...EDITING.map((name) => `src/linking/${name}.ts`)],
  linker: [
    'loaders/node/',
    'src/linking/',
    'src/generated/',
    ...PLATFORM_AT_START.map((name) => `src/platform/${name}.ts`),
    ...['cache', 'facts', 'files', 'listing', 'loaded-names'].map((name) => `src/listing/${name}.ts`),
    ...['importer', 'requests', 'statements'].map((name) => `src/importers/${name}.ts`),
  ],
  lexer: [
    'src/lexer/scan/',
    'src/lexer/patterns/',
    'src/lexer/lex.ts',
    'src/lexer/parse-common-js.ts',
    'src/lexer/skippable.ts',
    'src/lexer/accessors.ts',
  ],
  importers: ['src/importers/'],
  evaluation: ['src/listing/evaluation.ts'],
  listing: ['src/listing/'],
  analyser: ['src/analyser/'],
  stubs: ['src/stubs/'],
  checking: ['src/checking/'],
  'esm-lexer': ['es-module-lexer'],
  'esm-lexer-js': ['es-module-lexer/js'],
  'magic-string': ['magic-string'],
};

/** Source files that go into generated code as text, by the constant that holds each. */
export const TEXTS = {
  READER_TEXT: 'src/generated/standalone.ts',
  PEERS_TEXT: 'src/generated/peers.ts',
  MARKERS_TEXT: 'src/markers/at-run-time.ts',
};

export function partOf(file) {
  const holds = (listed) => file === listed || (listed.endsWith('/') && file.startsWith(listed));
  return Object.keys(PARTS).find((part) => PARTS[part].some(holds));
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
  lexer: { file: 'src/lexer/drop-in.ts', formats: ['mjs', 'cjs'], hasLexer: true },
  // The loader needs import.meta, and every supported Node can require an ES module.
  loader: { file: 'loaders/node/loader.ts', formats: ['mjs'], forwards: 'cjs' },
  register: { file: 'loaders/node/register.ts', formats: ['mjs'], forwards: 'cjs', isInline: true },
  hooks: { file: 'loaders/node/async-hooks.ts', formats: ['mjs'] },
  runtime: { file: 'src/generated/runtime.ts', formats: ['mjs'] },
  ...Object.fromEntries(
    HOSTS.map((host) => [host, { file: `loaders/${host}/index.ts`, formats: ['cjs'], forwards: 'mjs' }]),
  ),
  'vitest-setup': { file: 'loaders/vitest/setup.ts', formats: ['mjs'] },
  jest: { file: 'jest/transformer.ts', formats: ['cjs'], forwards: 'mjs' },
  'jest-config': { file: 'jest/config.ts', formats: ['cjs'], forwards: 'mjs' },
  'jest-setup': { file: 'jest/global-setup.ts', formats: ['cjs'] },
  'jest-preset': { file: 'jest/preset.cts', formats: ['cjs'] },
  'evaluation-child': { file: 'src/listing/evaluation-child.ts', formats: ['cjs'], isInline: true },
  cli: { file: 'src/cli/main.ts', formats: ['mjs'], isCommand: true },
};
