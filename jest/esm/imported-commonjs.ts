// In Jest's ESM mode, this reads the names that Jest misses off the CommonJS modules that it has imported.

import { type ImportSite, MISSING_EXPORT } from '../../src/runtime/errors/missing-export.js';
import * as reader from '../../src/runtime/reader.js';
import type { Namespace } from '../../src/runtime/values/read-export.js';
import type { Sandbox } from '../sandbox/sandbox.js';

export class ImportedCommonJS {
  /** This counts the imports, so that a caller can tell whether a module has been imported since some moment. */
  count = 0;
  private readonly sandbox: Sandbox;
  private readonly lastByPath = new Map<string, { exported: unknown; count: number }>();
  /** The key is a `module.exports`. It is not real if it comes from `jest.mock()`. */
  private readonly isRealByExports = new Map<unknown, boolean>();

  constructor(sandbox: Sandbox) {
    this.sandbox = sandbox;
  }

  add(path: string, exported: unknown, isReal: boolean): void {
    this.lastByPath.set(path, { exported, count: ++this.count });
    this.isRealByExports.set(exported, isReal);
  }

  /** Returns the module at `path`, if it has been imported since `count` had the given value. */
  importedSince(path: string, count: number): { exported: unknown } | undefined {
    const last = this.lastByPath.get(path);
    return last && last.count > count ? last : undefined;
  }

  /** Whether Jest made this namespace from the CommonJS module at `path`, and not from an ES module or a mock of one. */
  isNamespaceOf(path: string, namespace: Namespace): boolean {
    return this.lastByPath.has(path) && this.isRealByExports.has(namespace.default);
  }

  /** The error belongs to the test's realm, as Jest's own would. */
  checkNames(namespace: Namespace, names: string[], importSite: ImportSite): void {
    try {
      reader.checkNames(namespace, names, importSite);
    } catch (error) {
      if ((error as { code?: string } | undefined)?.code === MISSING_EXPORT)
        Object.setPrototypeOf(error, this.sandbox.environment.global.SyntaxError.prototype);
      throw error;
    }
  }

  /** Returns Jest's namespace, or a copy with the keys that it lacks. A mock gets only the accessed members. */
  namespace(own: Namespace, needs: reader.NamespaceNeeds): Namespace {
    const isReal = 'default' in own ? this.isRealByExports.get(own.default) : undefined;
    return isReal === undefined ? own : reader.namespace(own, needs, !isReal);
  }
}
