// Describes something that fails, or may fail, in plain Node.

import type { Use } from '../../ast/project-source/uses.js';
import type { ImportedName, ModuleRequest } from '../../ast/requests.js';
import type { SourceModule } from './source-module.js';

/** docs/cli.md explains each. */
export type FindingKind =
  // Node refuses to link a name.
  | 'commonjs'
  | 'absent'
  | 'ambiguous'
  | 'type'
  // Node refuses the whole import.
  | 'incomplete'
  | 'attribute'
  | 'asset'
  | 'missing'
  | 'unexported'
  | 'alias'
  | 'format'
  // The import links, and the code fails when it runs.
  | 'member'
  | 'namespace'
  | 'called'
  | 'double-default'
  | 'global'
  | 'cycle'
  // The code ran as CommonJS, and does something else as an ES module.
  | 'switch'
  // The package's importers fail.
  | 'declared';

export interface Finding {
  kind: FindingKind;
  /** A finding that is not certain to fail is only a warning. */
  isCertain: boolean;
  module: SourceModule;
  position: number;
  /** This is the imported name, the member or the global that it is about. */
  name?: string;
  request?: ModuleRequest;
  /** This is the file, or the built-in module, that the request leads to. */
  target?: string;
  imported?: ImportedName;
  /** This is the specifier that Node needs. */
  completed?: string;
  /** These are the names that Node does not detect, for a finding about a whole module. */
  hiddenNames?: string[];
  /** This is the use that fails. */
  use?: Use;
  /** Whether a default is wrapped only by the package's types, so that the code runs and tsc refuses it. */
  isOnlyTyped?: boolean;
  /** This says what changes with the switch, and what to do. */
  advice?: string;
}

/** An import whose target is known. */
export interface ResolvedRequest {
  module: SourceModule;
  request: ModuleRequest;
  target: string;
}
