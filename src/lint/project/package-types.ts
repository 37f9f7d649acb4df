// Finds and reads the declaration file that TypeScript has for an import. Each is read once.

import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Declarations, readDeclarations } from '../../ast/project-source/declarations.js';
import { isDeclaredModule } from '../../platform/fs/packages.js';
import { declarationsFor } from './installed-packages.js';

export class PackageTypes {
  private readonly paths = new Map<string, string | undefined>();
  private readonly declarations = new Map<string, Declarations>();
  private readonly wrappedDefaults = new Map<string, boolean>();

  pathFor(specifier: string, from: string, target: string): string | undefined {
    const key = JSON.stringify([specifier, dirname(from), target]);
    if (!this.paths.has(key)) this.paths.set(key, declarationsFor(specifier, from, target));
    return this.paths.get(key);
  }

  /** Throws if the file cannot be parsed. */
  at(path: string): Declarations {
    const declarations = this.declarations.get(path) ?? readDeclarations(path, readFileSync(path, 'utf8'));
    this.declarations.set(path, declarations);
    return declarations;
  }

  /** Whether tsc, under `nodenext`, takes a default import for `{ default }`. Most files need no parser for that. */
  hasWrappedDefault(path: string): boolean {
    const mayHaveOne = (): boolean =>
      !isDeclaredModule(path) && /^export default|\bdefault\s*[,}]/m.test(readFileSync(path, 'utf8'));
    if (!this.wrappedDefaults.has(path))
      this.wrappedDefaults.set(path, mayHaveOne() && this.at(path).hasWrappedDefault);
    return !!this.wrappedDefaults.get(path);
  }
}
