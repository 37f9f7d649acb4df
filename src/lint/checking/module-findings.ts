// Collects all findings about one module.

import type { Finding } from './finding.js';
import { formatFindings } from './format-findings.js';
import type { ImportCycles } from './import-cycles.js';
import { linksOf, type ModuleLinks } from './link-findings.js';
import type { ProgramModules } from './program-modules.js';
import type { SourceModule } from './source-module.js';
import { requiredCycles, switchFindings } from './switch-findings.js';
import { typedDoubleDefaults, usageFindings } from './usage-findings.js';

/** The findings are in the order of the source. None is certain in a file that is bundled. */
export function checkModule(module: SourceModule, exports: ProgramModules, cycles: ImportCycles): ModuleLinks {
  const links = linksOf(module, exports);
  const findings = [
    ...formatFindings(module),
    ...links.findings,
    ...typedDoubleDefaults(module, exports),
    ...switchFindings(module),
    ...requiredCycles(module, exports, cycles),
    ...links.resolved.flatMap((resolved) => usageFindings(resolved, exports, cycles)),
  ].sort((one, other) => one.position - other.position);
  return { ...links, findings: module.compilation.isBundled ? findings.map(asWarning) : findings };
}

export const asWarning = (finding: Finding): Finding => ({ ...finding, isCertain: false });

/** Whether a finding is about a name that the lexer of some Nodes detects, and that of others does not. */
export function dependsOnNodeVersion({ kind, target = '', name = '' }: Finding, exports: ProgramModules): boolean {
  const isAboutLexer =
    (kind === 'commonjs' || kind === 'member' || kind === 'type') && exports.formatOf(target) === 'commonjs';
  return isAboutLexer && exports.nodeNamesOf(target).versionDependent.includes(name);
}
