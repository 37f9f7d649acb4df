// Resolves with the project's own resolver, under the conditions of the test file's environment.

import { isBuiltin } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeclarationPath, typeScriptSourcesOf } from '../../src/platform/fs/extensions.js';
import { builtInName, type Resolver } from '../../src/resolve/files/files.js';
import { isRelative } from '../../src/resolve/specifiers.js';
import type { JestResolver, ResolveOptions, TestEnvironment } from '../internals/jest-types.js';

/** Whether the `exports` or `imports` of a package.json may decide where a specifier leads. */
export const dependsOnConditions = (specifier: string): boolean =>
  !specifier.startsWith('.') && !isAbsolute(specifier) && !isBuiltin(specifier);

/** Jest's resolver takes no `file:` URL, so this gives its path. Any other specifier stays as it is. */
export const urlAsPath = (specifier: string): string =>
  specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;

function undefinedIfThrows<Result>(action: () => Result | null): Result | undefined {
  try {
    return action() ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns the `a.ts` that `./a.js` stands for, as TypeScript has its users write the name of the compiled file. */
export function typeScriptSourceFor(resolver: JestResolver, from: string, name: string): string | undefined {
  const candidates = isRelative(name) ? typeScriptSourcesOf(name) : [];
  return candidates
    .map((each) => undefinedIfThrows(() => resolver.resolveModuleFromDirIfExists(dirname(from), each)))
    .find(Boolean);
}

export class SandboxResolver {
  private readonly resolver: JestResolver;
  /** Whether a specifier that Jest cannot resolve is tried in other ways. */
  private readonly repairs: boolean;
  private readonly options: Record<'import' | 'require', ResolveOptions>;
  /** These builds were picked by us, each for an import that would have led Jest to another. */
  private readonly pickedBuilds = new Map<string, [from: string, specifier: string]>();

  constructor(resolver: JestResolver, environment: TestEnvironment, repairs: boolean) {
    const conditions = ['default', ...(environment.exportConditions?.() ?? [])];
    this.resolver = resolver;
    this.repairs = repairs;
    this.options = {
      import: { conditions: ['import', 'module-sync', ...conditions] },
      require: { conditions: ['require', ...conditions] },
    };
  }

  /** Returns the file that Jest would load, or undefined if there is none. */
  readonly resolve: Resolver = (specifier, from, kind) => {
    if (isBuiltin(specifier)) return builtInName(specifier);
    const path = undefinedIfThrows(() => this.resolver.resolveModule(from, specifier, this.options[kind]));
    // A resolver that falls back on TypeScript's, as Nx's does, gives the types where the package has no such build.
    return path === undefined || isDeclarationPath(path) ? this.sourceFor(from, specifier) : path;
  };

  /** Returns the file that an import would load were it not for `moduleNameMapper`. */
  resolveUnmapped(specifier: string, from: string): string | undefined {
    const find = () => this.resolver.resolveModuleFromDirIfExists(dirname(from), specifier, this.options.import);
    return undefinedIfThrows(find) ?? this.sourceFor(from, specifier);
  }

  /** Whether `moduleNameMapper` or a root `__mocks__` folder puts another file in the place of a module. */
  isReplaced(specifier: string, from: string): boolean {
    const { resolver, options } = this;
    const mapped = resolver.resolveStubModuleName(from, specifier, options.require);
    return !!(mapped || resolver.getMockModule(from, specifier, options.require));
  }

  /**
   * Returns the name by which Jest's runtime can require a build that we have picked for an import. That is its path,
   * which is then not resolved again: a `moduleNameMapper` pattern such as `src/(.*)` must not match `…/dual/src/a.js`.
   */
  nameOfBuild(path: string, specifier: string, from: string): string {
    this.pickedBuilds.set(path, [from, specifier]);
    return path;
  }

  /** This is the resolver for Jest's runtime. */
  get forRuntime(): JestResolver {
    const { resolver, pickedBuilds } = this;
    const extended: JestResolver = Object.create(resolver);
    extended.resolveStubModuleName = (from, name, options) =>
      pickedBuilds.has(name) ? null : resolver.resolveStubModuleName(from, name, options);
    extended.resolveModule = (from, name, options) =>
      pickedBuilds.has(name) ? name : this.resolveOrRepair(from, name, options);
    extended.resolveModuleAsync = (from, name, options) =>
      resolver
        .resolveModuleAsync(from, name, options)
        .catch((error) => this.sourceFor(from, name) ?? Promise.reject(error));
    // Jest hands `unmock` down from a file to its dependencies. Both builds of a package count as one file for that.
    extended.getModuleID = (virtualMocks, from, name, options) => {
      const [importer, specifier] = (name ? undefined : pickedBuilds.get(from)) ?? [from, name];
      return resolver.getModuleID.call(extended, virtualMocks, importer, specifier, options);
    };
    return extended;
  }

  private sourceFor(from: string, name: string): string | undefined {
    return this.repairs ? typeScriptSourceFor(this.resolver, from, name) : undefined;
  }

  /** A `require()` also finds a package whose `exports` have only the `import` condition. */
  private resolveOrRepair(from: string, name: string, options: ResolveOptions | undefined): string {
    const conditions = options?.conditions;
    const isRequire = !!conditions?.includes('require');
    // The conditions differ between Jests: a newer one has `node` even under jsdom. So we take over those that it uses.
    if (isRequire) this.options.require = { conditions };
    const repaired = (): string | undefined =>
      this.repairs && isRequire && dependsOnConditions(name)
        ? this.resolve(name, from, 'import')
        : this.sourceFor(from, name);
    try {
      const path = this.resolver.resolveModule(from, name, options);
      return isDeclarationPath(path) ? (repaired() ?? path) : path;
    } catch (error) {
      const path = repaired();
      if (path === undefined) throw error;
      return path;
    }
  }
}
