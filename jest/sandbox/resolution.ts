// Resolves with the project's own resolver, under the conditions of the test file's environment.

import { isBuiltin } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { builtInName, type Resolver } from '../../src/files/files.js';
import type { JestResolver, ResolveOptions, TestEnvironment } from '../internals/jest-types.js';
import { ListedFiles } from './listed-files.js';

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

/** The listings last as long as the caches of Jest's resolver, which is the key. */
const listedFiles = new WeakMap<JestResolver, ListedFiles>();

export class Resolution {
  private readonly resolver: JestResolver;
  private readonly options: Record<'import' | 'require', ResolveOptions>;
  private readonly resolvedPaths = new Set<string>();

  constructor(resolver: JestResolver, environment: TestEnvironment) {
    const conditions = ['default', ...(environment.exportConditions?.() ?? [])];
    this.resolver = resolver;
    this.options = {
      import: { conditions: ['import', 'module-sync', ...conditions] },
      require: { conditions: ['require', ...conditions] },
    };
  }

  /** Returns the file that Jest would load, or undefined if there is none. */
  readonly resolve: Resolver = (specifier, from, kind) => {
    if (isBuiltin(specifier)) return builtInName(specifier);
    return undefinedIfThrows(() => this.resolver.resolveModule(from, specifier, this.options[kind]));
  };

  /** Returns the file that an import would load were it not for `moduleNameMapper`. */
  resolveUnmapped(specifier: string, from: string): string | undefined {
    const { resolver, options } = this;
    return undefinedIfThrows(() => resolver.resolveModuleFromDirIfExists(dirname(from), specifier, options.import));
  }

  /** Whether `moduleNameMapper` or a root `__mocks__` folder puts another file in the place of a module. */
  isReplaced(specifier: string, from: string): boolean {
    const { resolver, options } = this;
    const mapped = resolver.resolveStubModuleName(from, specifier, options.require);
    return !!(mapped || resolver.getMockModule(from, specifier, options.require));
  }

  /**
   * Returns the name by which Jest's runtime can require a file that has been resolved already. That is its path, which
   * is then not resolved again: a `moduleNameMapper` pattern such as `src/(.*)` must not match `…/dual/src/a.js`.
   */
  nameOfResolved(path: string): string {
    this.resolvedPaths.add(path);
    return path;
  }

  /**
   * Returns the resolver for Jest's runtime. With `findsImportOnly`, a `require()` also finds a package whose `exports`
   * have only the `import` condition. `usesListings` says for which importers `ListedFiles` is asked first.
   */
  forRuntime(findsImportOnly: boolean, usesListings: (from: string) => boolean): JestResolver {
    const { resolver, resolvedPaths } = this;
    const extended: JestResolver = Object.create(resolver);
    extended.resolveStubModuleName = (from, name, options) =>
      resolvedPaths.has(name) ? null : resolver.resolveStubModuleName(from, name, options);
    extended.resolveModule = (from, name, options) => {
      if (resolvedPaths.has(name)) return name;
      const listed = usesListings(from) ? this.findListed(name, from) : undefined;
      if (listed !== undefined) return resolver.resolveStubModuleName(from, name, options) || listed;
      const conditions = options?.conditions;
      if (!conditions?.includes('require')) return resolver.resolveModule(from, name, options);
      // The conditions differ between Jests: a newer one has `node` even under jsdom. So we take over those that it uses.
      if (conditions !== this.options.require.conditions) this.options.require = { conditions };
      try {
        return resolver.resolveModule(from, name, options);
      } catch (error) {
        const path = findsImportOnly && dependsOnConditions(name) ? this.resolve(name, from, 'import') : undefined;
        if (path === undefined) throw error;
        return path;
      }
    };
    return extended;
  }

  private findListed(specifier: string, from: string): string | undefined {
    if (!listedFiles.has(this.resolver)) listedFiles.set(this.resolver, new ListedFiles());
    return listedFiles.get(this.resolver)?.find(specifier, from);
  }
}
