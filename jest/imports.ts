// Routes a file's imports of CommonJS through `data:` facades, in Jest's ESM mode.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Importer } from '../src/importers/importer.js';
import type { Request } from '../src/importers/scan.js';
import { dataURL, plannedExportsSource, requiringHostSource, runtimeKeysImportSource } from '../src/linking/facade.js';
import { planRequest, withSpecifiers } from '../src/linking/rewrite.js';
import { Target } from '../src/linking/target.js';
import { debug } from '../src/log.js';
import type { Options } from '../src/options.js';
import { isScriptName, type JestHost, type ProjectConfig } from './host.js';

const quote = JSON.stringify;

const MOCK_CALL = /(?<![\w$.])jest\.unstable_mockModule(?=\s*\(\s*(["'])([^"'\\\n]+)\1)/g;
const MOCK_STAND_IN = '$cjs$mockModule';

export class JestImports {
  private readonly host: JestHost;
  private readonly config: ProjectConfig;
  private readonly options: Options;
  /** Jest makes a transformer for each test file, so nothing here outlives an edit. */
  private readonly targets = new Map<string, Target>();
  private readonly unimportable = new Map<Target, boolean>();

  constructor(host: JestHost, config: ProjectConfig, options: Options) {
    this.host = host;
    this.config = config;
    this.options = options;
  }

  /** All that `rewrite` takes from other files, for the cache key. */
  fingerprint(text: string, path: string): string {
    return quote([[...this.replacements(new Importer(text), path).values()], this.mockedHosts(text, path)]);
  }

  rewrite(text: string, path: string): string {
    const importer = new Importer(text);
    const hasComputed = importer.requests.some(({ specifier }) => specifier === undefined);
    const loadComputed = hasComputed && !this.host.findsRuntimeKeys ? runtimeKeysImportSource(path) : undefined;
    return this.withMocks(
      withSpecifiers(text, importer.requests, this.replacements(importer, path), loadComputed),
      path,
    );
  }

  private targetOf(specifier: string, from: string): Target | undefined {
    // Jest finds a package's manual mock by name, and a facade imports by path.
    const hasManualMock = this.config.roots.some((root) =>
      this.config.moduleFileExtensions.some((extension) =>
        existsSync(join(root, '__mocks__', `${specifier}.${extension}`)),
      ),
    );
    if (/^(?:@jest\/globals$|data:)/.test(specifier) || (hasManualMock && !specifier.startsWith('.'))) return undefined;
    const path = this.host.resolver(
      specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier,
      from,
      'import',
    );
    if (path === undefined || !isScriptName(path, this.config)) return undefined;
    const { resolver, findsRuntimeKeys } = this.host;
    const surroundings = {
      resolver,
      probesGetters: findsRuntimeKeys,
      mayBeBrowser: /dom/.test(this.config.testEnvironment),
    };
    if (!this.targets.has(path)) this.targets.set(path, new Target(path, this.options, surroundings));
    const target = this.targets.get(path) as Target;
    return target.outline.format === 'commonjs' ? target : undefined;
  }

  /** Whether Jest's own `import` of a module fails. Then `require` loads it. */
  private isUnimportable(target: Target): boolean {
    if (!this.unimportable.has(target)) {
      const { unusualFiles, native, mayHaveGetters } = target.outline;
      const fails =
        unusualFiles.some((file) => !this.host.canLex(readFileSync(file, 'utf8'))) ||
        (this.host.findsRuntimeKeys
          ? mayHaveGetters && target.listing.names.some(({ throws }) => throws)
          : native.length > 0 &&
            /\bmodule\.exports\s*=\s*(?:null|undefined)\b/.test(readFileSync(target.path, 'utf8')));
      this.unimportable.set(target, fails);
    }
    return this.unimportable.get(target) as boolean;
  }

  /** The specifier by which a facade reaches the module. Jest keeps mocks by path, so they apply to it. */
  private hostSpecifier(target: Target): string {
    return this.isUnimportable(target) ? dataURL(requiringHostSource(target.path)) : pathToFileURL(target.path).href;
  }

  private facadeFor(request: Request, importer: Importer, path: string): string | undefined {
    const { specifier } = request;
    const target = specifier === undefined || request.hasAttributes ? undefined : this.targetOf(specifier, path);
    if (specifier === undefined || !target) return undefined;
    const isImportable = !this.isUnimportable(target);
    const from = this.hostSpecifier(target);
    // Jest's own binding is kept where its identity shows: in a namespace or a re-export.
    const keepsOwn = isImportable && (request.isExport || request.isDynamic || request.namespace !== undefined);
    const findsRuntimeKeys = keepsOwn && this.host.findsRuntimeKeys;
    const abilities = { findsNodeNames: keepsOwn, findsRuntimeKeys, hasModuleExportsKey: findsRuntimeKeys };
    const plan = planRequest(request, importer, pathToFileURL(path).href, target, this.options, abilities);
    if (plan.size === 0) return isImportable ? undefined : from;
    // A mock may have no default, so that is not re-exported.
    const wantsDefault = !request.isStar && !plan.has('default');
    const context = { specifier, importer: [...plan.values()].includes('required') ? path : '' };
    const head = `import*as host from${quote(from)};export*from${quote(from)};${wantsDefault ? 'export default host.default;' : ''}`;
    return dataURL(head + plannedExportsSource(plan, context));
  }

  private replacements(importer: Importer, path: string): Map<Request, string> {
    const replacements = new Map<Request, string>();
    for (const request of importer.requests) {
      try {
        const facade = this.facadeFor(request, importer, path);
        if (facade !== undefined) replacements.set(request, facade);
      } catch (error) {
        debug?.(`${quote(request.specifier)} in ${path}: left to Jest after ${error}`);
      }
    }
    return replacements;
  }

  /** For each mocked module that is loaded by `require`, the generated module that has to be mocked in its place. */
  private mockedHosts(text: string, path: string): [string, string][] {
    return [...text.matchAll(MOCK_CALL)].flatMap(([, , specifier]): [string, string][] => {
      try {
        const target = this.targetOf(specifier, path);
        return target && this.isUnimportable(target) ? [[specifier, this.hostSpecifier(target)]] : [];
      } catch {
        return [];
      }
    });
  }

  private withMocks(text: string, path: string): string {
    const hosts = new Map(this.mockedHosts(text, path));
    if (hosts.size === 0) return text;
    const edited = text.replace(MOCK_CALL, (call, _quote, specifier) =>
      hosts.has(specifier) ? MOCK_STAND_IN.padEnd(call.length) : call,
    );
    const mock = `jest.unstable_mockModule(new Map(${quote([...hosts])}).get(name),...rest)`;
    return `${edited}\n;/* istanbul ignore next */function ${MOCK_STAND_IN}(name,...rest){return ${mock}}`;
  }
}
