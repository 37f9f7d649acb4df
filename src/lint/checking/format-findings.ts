// Finds the syntax and the variables of one module format in a file that Node loads in the other.

import type { Use } from '../../ast/project-source/uses.js';
import { isInNodeModules } from '../../platform/fs/packages.js';
import type { Finding } from './finding.js';
import type { SourceModule } from './source-module.js';

/** A tool loads its config file in its own way, and many give it `require` and `__dirname`. */
export const isConfigFile = (path: string): boolean => /\.config\.\w+$/.test(path);

/** Whether an installed source may use a variable of CommonJS. Only then is it worth parsing. */
const mayUseCommonJS = (source: string): boolean =>
  /\b(?:require\s*[(.]|__dirname|__filename|module\.exports|exports\.)/.test(source);

/** Finds `require`, `__dirname` and their kin in an ES module, where they do not exist. */
function globalFindings(module: SourceModule): Finding[] {
  const globals = [...module.summary.commonJSGlobals];
  // After `typeof require`, the file knows where it runs, and only what always runs can fail.
  const testsForCommonJS = globals.some(([, uses]) => uses.some(({ role }) => role === 'test'));
  // A `try` that was written for CommonJS now always fails. Beside `import.meta`, it is such a test too.
  const expectsFailure = module.summary.hasImportMeta || isInNodeModules(module.path);
  const mayFail = ({ meaning, role, when }: Use): boolean => {
    if (meaning === 'type' || meaning === 'typeof' || role === 'test') return false;
    return when === 'always' || (!testsForCommonJS && (when === 'conditional' || !expectsFailure));
  };
  const reachesNode = module.resolvedBy === 'node' && !isConfigFile(module.path);
  return globals.flatMap(([name, uses]) =>
    uses.filter(mayFail).map((use): Finding => {
      const isCertain = reachesNode && use.when === 'always';
      return { kind: 'global', isCertain, module, position: use.position, name, use };
    }),
  );
}

/** Returns the findings about a file whose syntax is not that of the format in which Node loads it. */
export function formatFindings(module: SourceModule): Finding[] {
  if (module.resolvedBy === 'bundler' || !module.runsAsModule) return [];
  if (module.compilation.declaredFormat === 'commonjs') {
    // Without a tsconfig, TypeScript may be meant for a tool that compiles it to CommonJS.
    const isCertain =
      module.resolvedBy === 'node' &&
      !isConfigFile(module.path) &&
      !(module.isTypeScript && !module.compilation.tsconfig);
    return [
      { kind: 'format', isCertain, module, position: module.requests[0]?.start ?? module.exports[0]?.start ?? 0 },
    ];
  }
  if (isInNodeModules(module.path) && !mayUseCommonJS(module.file.source)) return [];
  const findings = globalFindings(module);
  const hasCommonJSExports = findings.some(({ name, use }) => name === 'exports' || use?.member === 'exports');
  if (module.syntax === 'module' || !hasCommonJSExports) return findings;
  // A whole file of CommonJS has one fault, its format, and not one for each variable.
  const first = findings.find(({ isCertain }) => isCertain) ?? findings[0];
  return [{ ...first, kind: 'format', name: undefined }];
}
