// Finds code that loads as an ES module, and then does not do what it did as CommonJS. No rewrite can tell what was meant.

import { isInNodeModules } from '../../platform/fs/packages.js';
import type { Finding } from './finding.js';
import type { ImportCycles } from './import-cycles.js';
import type { ProgramModules } from './program-modules.js';
import type { SourceModule } from './source-module.js';

type Change = [position: number, advice: string];

/** tsc's CommonJS ran each import in its place. */
function hoistedImport(module: SourceModule): Change[] {
  const { firstEffect = Number.POSITIVE_INFINITY } = module.summary;
  const late = module.requests.find(
    (each) => each.start > firstEffect && !each.isDynamic && module.survives(each) === 'yes',
  );
  const advice = `The import in line ${late && module.lineAt(late.start)} will run before this statement. If that matters, move the statement to a module that is imported first.`;
  return late && module.isTypeScript ? [[firstEffect, advice]] : [];
}

function testsForCommonJS(module: SourceModule): Change[] {
  const tests = [...module.summary.commonJSGlobals].flatMap(([name, uses]) =>
    uses
      .filter(({ role }) => role === 'test')
      .map(({ position }): Change => [position, `typeof ${name} will be "undefined".`]),
  );
  const evaluated = [...module.file.source.matchAll(/\beval\(\s*['"`]require\b/g)];
  return [
    ...tests,
    ...evaluated.map(
      ({ index }): Change => [index, 'eval() will find no require. Use createRequire(import.meta.url).'],
    ),
  ];
}

function computedImports({ requests, file }: SourceModule): Change[] {
  const hasExtension = (argument: string): boolean => /\.[cm]?js['"`]\)*$/.test(argument);
  return requests
    .filter(
      ({ specifier, specifierStart, specifierEnd }) =>
        specifier === undefined && !hasExtension(file.source.slice(specifierStart, specifierEnd)),
    )
    .map(({ start }) => [
      start,
      'This import() will need a URL or a whole specifier, with its extension, and JSON its attribute.',
    ]);
}

/** A script without imports or exports may be one for a browser, which no switch changes. */
export function switchFindings(module: SourceModule): Finding[] {
  if (!module.compilation.isSwitched || (!module.isTypeScript && module.syntax !== 'module')) return [];
  const changes = [...hoistedImport(module), ...testsForCommonJS(module), ...computedImports(module)];
  return changes.map(([position, advice]) => ({ kind: 'switch', isCertain: false, module, position, advice }));
}

/** Finds a `require()` that was put in to break an import cycle. Node refuses it while that cycle is being run. */
export function requiredCycles(module: SourceModule, exports: ProgramModules, cycles: ImportCycles): Finding[] {
  if (isInNodeModules(module.path) || !module.runsAsModule) return [];
  return module.summary.required.flatMap(({ specifier, position }): Finding[] => {
    const target = exports.resolver.resolve(module, specifier, 'require');
    if (target.kind !== 'found' || !cycles.leadsTo(target.path, module.path)) return [];
    const advice = 'That module imports this one, and Node refuses to require it before it has run. Use an import.';
    return [{ kind: 'cycle', isCertain: false, module, position, name: specifier, advice }];
  });
}
