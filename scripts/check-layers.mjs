// Fails on an import that points upwards, or on a circle between folders. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'es-module-lexer';

/** From the top down. A file may import from its own entry, and from any in a later row. */
const LAYERS = [
  ['loaders/', 'jest/'],
  ['src/index.ts', 'src/cli/'],
  ['src/stubs/', 'src/codemods/', 'src/markers/'],
  ['src/checking/'],
  ['src/linking/'],
  ['src/generated/'],
  ['src/listing/'],
  ['src/analyser/', 'src/importers/'],
  ['src/lexer/'],
  ['src/platform/'],
];

const rowOf = (file) => LAYERS.findIndex((row) => row.some((entry) => file.startsWith(entry)));

function entryOf(file) {
  const [top, folder, ...rest] = file.split('/');
  // Each folder of loaders/ is an adapter of its own.
  if (top === 'loaders') return rest.length > 0 ? `loaders/${folder}/` : undefined;
  return LAYERS.flat().find((entry) => file.startsWith(entry));
}

function importsOf(root, file) {
  const [imports] = parse(readFileSync(join(root, file), 'utf8'));
  const specifiers = imports.map(({ specifier }) => specifier).filter((specifier) => specifier?.startsWith('.'));
  return specifiers.map((specifier) => posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.ts'));
}

/** A way from `folder` back to the first folder of `way`. */
function circleFrom(way, uses) {
  for (const next of uses.get(way.at(-1)) ?? []) {
    if (next === way[0]) return [...way, next];
    // Each circle is reported once, from the first of its folders.
    const circle = next > way[0] && !way.includes(next) ? circleFrom([...way, next], uses) : undefined;
    if (circle) return circle;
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
    const folder = posix.dirname(file);
    for (const target of importsOf(root, file)) {
      if (entryOf(target) !== entryOf(file) && rowOf(target) <= rowOf(file))
        problems.push(`${file} imports ${target}, which does not lie below it`);
      else if (posix.dirname(target) !== folder)
        uses.set(folder, (uses.get(folder) ?? new Set()).add(posix.dirname(target)));
    }
  }
  const circles = [...uses.keys()].map((folder) => circleFrom([folder], uses)).filter(Boolean);
  return [...problems, ...circles.map((circle) => `These folders form a circle: ${circle.join(' -> ')}`)];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const problems = layerProblems(fileURLToPath(new URL('..', import.meta.url)));
  for (const problem of problems) console.error(problem);
  process.exitCode = problems.length > 0 ? 1 : 0;
}
