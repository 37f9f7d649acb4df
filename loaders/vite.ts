// 'cjs-named/vite'. In SSR, an import of an externalised CommonJS package goes through a facade, which is
// bundled with the app: the built output needs nothing from us.

import { createHash } from 'node:crypto';
import { isAbsolute, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Importer } from '../src/importers/importer.js';
import type { Request } from '../src/importers/scan.js';
import { standaloneFacadeSource } from '../src/linking/facade.js';
import { planRequest, withSpecifiers } from '../src/linking/rewrite.js';
import { type HostAbilities, Target } from '../src/linking/target.js';
import { resolveAsNode } from '../src/listing/files.js';
import { debug } from '../src/log.js';
import { appOptions, checkOptions, type Options } from '../src/options.js';
import { isInNodeModules } from '../src/packages.js';

interface PluginContext {
  resolve(specifier: string, importer: string): Promise<{ id: string; external?: boolean | string } | null>;
}

/** The part of Vite's `Plugin` that this one is, so that its types need no Vite. */
export interface VitePlugin {
  name: string;
  enforce: 'post';
  configResolved(config: { root: string; command: string }): void;
  resolveId: { order: 'pre'; handler(id: string): string | undefined };
  load: { order: 'pre'; handler(id: string): string | undefined };
  transform(code: string, id: string, options?: { ssr?: boolean }): Promise<{ code: string; map: null } | undefined>;
}

const WHERE = 'the cjs-named/vite plugin';
const BARE_SPECIFIER = /^(?:@[^/:]+\/)?\w[^:]*$/;
/** The output may run on any Node, and a namespace is not made a facade for the "module.exports" key alone. */
const ABILITIES: HostAbilities = { findsNodeNames: true, hasModuleExportsKey: true };

export function cjsNamed(given?: Options): VitePlugin {
  let options = checkOptions(given, WHERE);
  let root = '';
  let isBuild = false;
  const facades = new Map<string, string>();
  const targets = new Map<string, Target>();

  /** The file that Node will load for a specifier that Vite leaves to it. */
  async function externalFile(
    context: PluginContext,
    specifier: string,
    importer: string,
  ): Promise<string | undefined> {
    const resolved = await context.resolve(specifier, importer);
    const path = resolveAsNode(specifier, importer, 'import');
    if (!resolved || path === undefined || !/\.c?js$/.test(path)) return undefined;
    // The dev server decides later. It can run no CommonJS itself, but it may have an alias or a pre-bundled copy.
    return resolved.external || (!isBuild && isInNodeModules(resolved.id) && !resolved.id.includes('/.vite/'))
      ? path
      : undefined;
  }

  async function facadeFor(
    context: PluginContext,
    request: Request,
    importer: Importer,
    file: string,
  ): Promise<string | undefined> {
    const { specifier } = request;
    if (specifier === undefined || request.hasAttributes || !BARE_SPECIFIER.test(specifier)) return undefined;
    const path = await externalFile(context, specifier, file);
    if (path === undefined) return undefined;
    if (!targets.has(path)) targets.set(path, new Target(path, options));
    const plan = planRequest(
      request,
      importer,
      pathToFileURL(file).href,
      targets.get(path) as Target,
      options,
      ABILITIES,
    );
    if (plan.size === 0) return undefined;
    const name = [...plan.values()].includes('required') ? posix.relative(root, file) : '';
    const source = standaloneFacadeSource(specifier, plan, { specifier, importer: name });
    // Beside the importer, the facade resolves the specifier as the importer does.
    const id = `${posix.dirname(file)}/cjs-named-${createHash('sha1').update(source).digest('hex').slice(0, 12)}.js`;
    facades.set(id, source);
    return id;
  }

  return {
    name: 'cjs-named:vite',
    enforce: 'post',
    configResolved(config) {
      ({ root } = config);
      isBuild = config.command === 'build';
      options = appOptions(root, given, WHERE);
    },
    // The dev server turns an id into a URL, and asks for that again.
    resolveId: {
      order: 'pre',
      handler: (id) => [id, root + id, id.replace(/^\/@fs\/(?=\w:)|^\/@fs/, '')].find((each) => facades.has(each)),
    },
    load: { order: 'pre', handler: (id) => facades.get(id) },
    async transform(this: PluginContext, code, id, transformOptions) {
      // Vitest has its own interop, and its mocks go by specifier.
      if (!transformOptions?.ssr || facades.has(id) || process.env.VITEST || !/\b(?:import|export)\b/.test(code))
        return undefined;
      const [path] = id.split('?');
      const file = isAbsolute(path) ? path : `${root}/index.js`;
      const importer = new Importer(code);
      const replacements = new Map<Request, string>();
      for (const request of importer.requests) {
        try {
          const facade = await facadeFor(this, request, importer, file);
          if (facade !== undefined) replacements.set(request, facade);
        } catch (error) {
          debug?.(`${JSON.stringify(request.specifier)} in ${id}: left to Vite after ${error}`);
        }
      }
      // No position moves, so the source map stays right.
      return replacements.size > 0
        ? { code: withSpecifiers(code, importer.requests, replacements), map: null }
        : undefined;
    },
  };
}

export default cjsNamed;
