// Writes the public types: those that the entry points lead to, without what is marked @internal.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { parse } from 'es-module-lexer';

const FLAGS = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--stripInternal'];
const PREFIX = './dist/types/';

/** The declaration files that package.json names. */
const typesIn = (exports) =>
  Object.entries(exports).flatMap(([key, value]) => {
    if (typeof value === 'object') return typesIn(value);
    return key === 'types' ? [value.slice(PREFIX.length)] : [];
  });

export function writeTypes(root) {
  const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const typescript = join(root, 'node_modules', 'typescript');
  const all = mkdtempSync(join(tmpdir(), 'cjs-named-types-'));
  try {
    const tsc = join(typescript, manifestOf(typescript).bin.tsc);
    execFileSync(process.execPath, [tsc, ...FLAGS, '--outDir', all], { cwd: root, stdio: 'inherit' });
    const wanted = new Set(typesIn(manifestOf(root).exports));
    for (const file of wanted) {
      // An entry point's own file is there for each format. All that it imports is CommonJS, which both can read.
      const emitted = join(all, file.replace('.d.mts', '.d.ts'));
      cpSync(emitted, join(root, PREFIX, file));
      const specifiers = parse(readFileSync(emitted, 'utf8'))[0].map(({ specifier }) => specifier);
      for (const specifier of specifiers.filter((each) => each?.startsWith('.')))
        wanted.add(posix.join(posix.dirname(file), specifier).replace(/\.js$/, '.d.ts'));
    }
    writeFileSync(join(root, PREFIX, 'package.json'), '{ "type": "commonjs" }\n');
  } finally {
    rmSync(all, { recursive: true });
  }
}
