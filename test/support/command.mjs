// Runs the cjs-named command.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { root, run } from './projects.mjs';

export const cli = (cwd, ...args) => run(process.execPath, [join(root, 'dist/cli.mjs'), ...args], { cwd });
export const json = async (cwd, ...args) => JSON.parse((await cli(cwd, ...args, '--json')).stdout);
export const read = (cwd, file, encoding = 'utf8') => readFileSync(join(cwd, file), encoding);

/** Returns what `check` finds, each as "kind name". A warning ends in "?", and one outside `main.*` starts with its file. */
export async function findings(cwd, ...args) {
  const { problems, warnings } = await json(cwd, 'check', ...args);
  const described = ({ file, kind, name }) => {
    const path = relative(cwd, file).replaceAll('\\', '/');
    return [!/\bmain\./.test(path) && `${path}:`, kind, name].filter(Boolean).join(' ');
  };
  return [...problems.map(described), ...warnings.map((warning) => `${described(warning)}?`)];
}

/** Node detects `seen` here, but neither `shout` nor `Pool`. `Style` is only a type. */
export const WORDS = {
  'node_modules/words/package.json': { name: 'words' },
  'node_modules/words/index.js': `module.exports = Object.assign(() => 1, { shout: (text) => text.toUpperCase(), Pool: class {} }); module.exports.seen = 1;`,
  'node_modules/words/index.d.ts': `declare function words(): number;
    declare namespace words { const seen: number; function shout(text: string): string; class Pool {} interface Style { loud?: 1 } }
    export = words;`,
};

export const tsconfig = (options, more) => ({
  'tsconfig.json': {
    compilerOptions: { strict: true, target: 'es2022', types: [], skipLibCheck: true, outDir: 'dist', ...options },
    ...more,
  },
});
