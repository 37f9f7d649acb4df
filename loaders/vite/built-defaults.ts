// `interop: 'auto'` in a build. A chunk has one import for all its modules, so each importer's default is picked before
// they are bundled, by a small module in between.

import { isAbsolute, join, posix } from 'node:path';
import { Files, resolveAsNode } from '../../src/files/files.js';
import { Importer } from '../../src/importers/importer.js';
import { takesNamespace } from '../../src/importers/statements/requests.js';
import { autoReadMode } from '../../src/plan/plan.js';
import { isBareSpecifier } from '../../src/rewrite/bundle-output.js';
import { readerSource } from '../../src/rewrite/embedded-code.js';

export interface ResolvingContext {
  resolve(specifier: string, importer: string): Promise<{ id: string; external?: boolean | string } | null>;
}

const PREFIX = '\0cjs-named:';
const READER = `${PREFIX}reader`;

const quote = JSON.stringify;

export class BuiltDefaults {
  /** The reading for each importer and specifier. */
  private readonly readings = new Map<string, string>();
  private readonly sources = new Map([[READER, `export default /* @__PURE__ */ ${readerSource()};`]]);

  note(text: string, id: string): void {
    const importer = new Importer(text, 'javascript', true);
    for (const request of importer.requests) {
      const use = importer.defaultUsageOf(request);
      const hasNamespace = importer.requestsFor(request.specifier).some(takesNamespace);
      if (use && !hasNamespace) this.readings.set(quote([id, request.specifier]), autoReadMode(use));
    }
  }

  async resolve(
    context: ResolvingContext,
    specifier: string,
    importer: string | undefined,
    root: string,
  ): Promise<string | undefined> {
    if (specifier === READER) return READER;
    const reading = this.readings.get(quote([importer, specifier]));
    const resolved =
      reading && isBareSpecifier(specifier) ? await context.resolve(specifier, importer as string) : null;
    if (!resolved) return undefined;
    const path = isAbsolute(resolved.id) ? resolved.id : resolveAsNode(resolved.id, join(root, 'index.js'), 'import');
    if (path === undefined || !/\.c?js$/.test(path) || new Files().info(path).format !== 'commonjs') return undefined;
    const from = quote(resolved.external ? specifier : resolved.id);
    const id = `${PREFIX}${resolved.external ? specifier : posix.relative(root, resolved.id)}:${Buffer.from(reading as string).toString('hex')}`;
    const value = `/* @__PURE__ */ reader.read({ default: whole }, "default", ${quote(reading)})`;
    this.sources.set(
      id,
      `import reader from ${quote(READER)}; import whole from ${from}; export * from ${from}; export default ${value};`,
    );
    return id;
  }

  load(id: string): string | undefined {
    return this.sources.get(id);
  }
}
