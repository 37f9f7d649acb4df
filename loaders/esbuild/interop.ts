// `interop: 'auto'` inside a bundle. esbuild unwraps a default by itself, except for an importer that Node would run as
// an ES module.

import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import type { PluginBuild } from 'esbuild';
import { Files } from '../../src/files/files.js';
import { Importer } from '../../src/importers/importer.js';
import { autoReadMode } from '../../src/plan/plan.js';
import { packageType } from '../../src/platform/fs/packages.js';
import { SCRIPT_EXTENSION } from '../../src/platform/syntax/names.js';
import { readerSource } from '../../src/rewrite/embedded-code.js';
import { OWN_REQUEST, resolverFor } from './resolving.js';
import { loaderFor } from './surface.js';

const NAMESPACE = 'cjs-named-default';
const READER = 'cjs-named:reader';
const REAL = 'cjs-named:real';

const isNodeMode = (path: string): boolean => /\.m[jt]s$/.test(path) || packageType(dirname(path)) === 'module';

export function unwrapDefaults(build: PluginBuild): void {
  const importers = new Map<string, Promise<Importer>>();
  const resolveOnce = resolverFor(build);
  const root = build.initialOptions.absWorkingDir ?? process.cwd();
  build.onStart(() => importers.clear());

  async function compiled(path: string): Promise<Importer> {
    const text = readFileSync(path, 'utf8');
    const loader = loaderFor(path);
    const { code } = await build.esbuild.transform(text, { loader, jsx: 'automatic' }).catch(() => ({ code: text }));
    return new Importer(code, 'javascript', true);
  }

  build.onResolve({ filter: /./ }, async (args) => {
    const { path, importer, kind, namespace, pluginData } = args;
    if (path === READER) return { path: 'reader', namespace: NAMESPACE };
    if (path === REAL)
      return { path: pluginData.file.path, suffix: pluginData.file.suffix, pluginData: pluginData.file.pluginData };
    const isCandidate = kind === 'import-statement' && namespace === 'file' && pluginData !== OWN_REQUEST;
    if (!isCandidate || !SCRIPT_EXTENSION.test(importer) || !isNodeMode(importer)) return undefined;
    if (!importers.has(importer)) importers.set(importer, compiled(importer));
    const source = (await importers.get(importer)) as Importer;
    const use = source
      .requestsFor(path)
      .map((request) => source.defaultUsageOf(request))
      .find(Boolean);
    const file = use && (await resolveOnce(args));
    if (!use || file?.namespace !== 'file' || file.external || !SCRIPT_EXTENSION.test(file.path)) return undefined;
    const { format } = new Files().info(file.path);
    const reading = autoReadMode(use);
    const name = `${relative(root, file.path).replaceAll('\\', '/')} for ${reading}`;
    return format === 'commonjs' ? { path: name, namespace: NAMESPACE, pluginData: { file, reading } } : undefined;
  });
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path, pluginData }) => {
    if (path === 'reader') return { contents: `export default ${readerSource()};` };
    const value = `reader.read({ default: require("${REAL}") }, "default", ${JSON.stringify(pluginData.reading)})`;
    return {
      contents: `import reader from "${READER}"; export * from "${REAL}"; export default ${value};`,
      pluginData,
    };
  });
}
