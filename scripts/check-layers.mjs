// Fails on an import that points upwards, or on a cycle between directories. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'es-module-lexer';

/** The layers stand from the top down. A file may import from its own entry, and from any in a later row. */
const LAYERS = [
  ['loaders/', 'jest/'],
  ['src/index.ts', 'src/cli/'],
  ['src/lint/'],
  ['src/facades/'],
  ['src/rewrite/'],
  ['src/plan/'],
  ['src/runtime/', 'src/stubs/'],
  ['src/export-list/'],
  ['src/resolve/'],
  ['src/analyser/', 'src/imports/'],
  ['src/ast/'],
  ['src/lexer/'],
  ['src/text/'],
  ['src/platform/'],
];

/** In a build, Vite's plugin is Rollup's. No other adapter imports another. */
const isViteOnRollup = (file, target) => file.startsWith('loaders/vite/') && target.startsWith('loaders/rollup/');

const rowOf = (file) => LAYERS.findIndex((row) => row.some((entry) => file.startsWith(entry)));

function entryOf(file) {
  const [top, directory, ...rest] = file.split('/');
  // Each directory of loaders/ is an adapter of its own.
  if (top === 'loaders') return rest.length > 0 ? `loaders/${directory}/` : undefined;
  return LAYERS.flat().find((entry) => file.startsWith(entry));
}

function importsOf(root, file) {
  const [imports] = parse(readFileSync(join(root, file), 'utf8'));
  const specifiers = imports.map(({ specifier }) => specifier).filter((specifier) => specifier?.startsWith('.'));
  return specifiers.map((specifier) => posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts'));
}

/** Extends `way`, a list of directories that each import the next, until it is back at its first. */
function cycleFrom(way, uses) {
  for (const next of uses.get(way.at(-1)) ?? []) {
    if (next === way[0]) return [...way, next];
    // Each cycle is reported once, from the first of its directories.
    const cycle = next > way[0] && !way.includes(next) ? cycleFrom([...way, next], uses) : undefined;
    if (cycle) return cycle;
  }
  return undefined;
}

export function layerProblems(root) {
  const files = ['src', 'loaders', 'jest']
    .flatMap((top) =>
      readdirSync(join(root, top), { recursive: true }).map((file) => `${top}/${file.replaceAll('\\', '/')}`),
    )
    .filter((file) => file.endsWith('.ts') || file.endsWith('.cts'));
  const problems = files.filter((file) => !entryOf(file)).map((file) => `${file} lies in no layer`);
  const uses = new Map();
  for (const file of files.filter(entryOf)) {
    const directory = posix.dirname(file);
    for (const target of importsOf(root, file)) {
      if (entryOf(target) !== entryOf(file) && rowOf(target) <= rowOf(file) && !isViteOnRollup(file, target))
        problems.push(`${file} imports ${target}, which does not lie below it`);
      else if (posix.dirname(target) !== directory)
        uses.set(directory, (uses.get(directory) ?? new Set()).add(posix.dirname(target)));
    }
  }
  const cycles = [...uses.keys()].map((directory) => cycleFrom([directory], uses)).filter(Boolean);
  return [...problems, ...cycles.map((cycle) => `These directories form a cycle: ${cycle.join(' -> ')}`)];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const problems = layerProblems(fileURLToPath(new URL('..', import.meta.url)));
  for (const problem of problems) console.error(problem);
  process.exitCode = problems.length > 0 ? 1 : 0;
}
