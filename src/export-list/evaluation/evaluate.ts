// Finds a module's run-time keys by requiring it in a child process.

import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { distPath } from '../../platform/chunks/build.js';
import { errorDocsLink } from '../../platform/diagnostics/errors.js';
import { conditionFlags } from '../../platform/node/flags.js';
import type { Files } from '../../resolve/files/files.js';
import { environmentOf } from '../result/environment.js';
import type { FileExportList } from '../result/export-list.js';
import { type EvaluatedModule, type EvaluationRequest, type EvaluationResult, RESULT_DESCRIPTOR } from './protocol.js';

interface EvaluationSettings {
  nodeEnv: string | undefined;
  timeout: number | undefined;
  simulatesBrowser: boolean;
  /** Whether the result will be cached, so that `files` has to record what it depends on. */
  isCached: boolean;
}

interface ChildRun {
  /** A failure says in words why the child gave no result. */
  result: EvaluationResult | { outcome: 'failed'; reason: string };
  /** This is the first line that the module printed. */
  printed: string;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;
/** Matches the errors of a module that would load in a browser. */
const WANTS_BROWSER =
  /^ReferenceError: (?:window|document|self|navigator|location|localStorage|[A-Z]\w+) is not defined|\b(?:window|document|DOM|browser)\b/;

function whyNoResult({ error, signal, status }: SpawnSyncReturns<string>, timeout: number): string {
  const code = (error as { code?: string } | undefined)?.code;
  if (code === 'ETIMEDOUT') return `it did not finish loading within ${timeout} ms (see the option evaluateTimeout)`;
  if (code === 'ENOBUFS') return 'it printed without end';
  if (error) return `no child process could be started (${error.message})`;
  return signal ? `it was ended by ${signal}` : `it exited with code ${status} while loading`;
}

function runChild(request: EvaluationRequest, { nodeEnv, timeout = DEFAULT_TIMEOUT_MS }: EvaluationSettings): ChildRun {
  if (process.permission?.has('child') === false)
    return {
      result: { outcome: 'failed', reason: 'the permission model denies a child process (see --allow-child-process)' },
      printed: '',
    };
  // NODE_OPTIONS would start the app's preloads a second time.
  const env = { ...process.env, NODE_OPTIONS: undefined, NODE_V8_COVERAGE: undefined, NODE_ENV: nodeEnv };
  const flags = ['--no-warnings', ...conditionFlags().map((condition) => `--conditions=${condition}`)];
  const child = spawnSync(process.execPath, [...flags, distPath('evaluation-child.cjs'), JSON.stringify(request)], {
    env,
    timeout,
    killSignal: 'SIGKILL',
    maxBuffer: MAX_OUTPUT_BYTES,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    windowsHide: true,
  });
  const printed = `${child.stdout ?? ''}${child.stderr ?? ''}`.trim().split('\n', 1)[0].slice(0, 120);
  try {
    return { result: JSON.parse(child.output[RESULT_DESCRIPTOR] as string), printed };
  } catch {
    return { result: { outcome: 'failed', reason: whyNoResult(child, timeout) }, printed };
  }
}

/** Runs the module, and then again in a simulated browser if it seems to need one. A string says why it did not load. */
function evaluate(path: string, settings: EvaluationSettings): (EvaluatedModule & { printed: string }) | string {
  const first = runChild({ path, simulatesBrowser: false }, settings);
  const firstError = first.result.outcome === 'threw' ? first.result.message : '';
  const triesBrowser = settings.simulatesBrowser && WANTS_BROWSER.test(firstError);
  const { result, printed } = triesBrowser ? runChild({ path, simulatesBrowser: true }, settings) : first;
  switch (result.outcome) {
    case 'loaded':
      return { ...result, printed };
    case 'threw':
      return `it threw ${result.message}`;
    case 'no-browser':
      return `it needs a browser (${firstError}); install happy-dom or jsdom to simulate one`;
    default:
      return result.reason;
  }
}

/** Makes `files` record what the child loaded, so that the cache notices a change to any of it. */
function recordDependencies(module: EvaluatedModule, files: Files, isCached: boolean): void {
  for (const file of module.files) {
    try {
      files.read(file);
    } catch {
      // An entry of require.cache need not be a file.
    }
  }
  if (isCached) for (const [specifier, from] of module.requires) files.resolve(specifier, from);
}

/** Returns the list with the module's run-time keys added. If it does not load, the list gets a warning instead. */
export function withEvaluation(
  list: FileExportList,
  path: string,
  files: Files,
  settings: EvaluationSettings,
): FileExportList {
  const module = evaluate(path, settings);
  const link = errorDocsLink('could-not-evaluate');
  if (typeof module === 'string')
    return {
      ...list,
      warning: `Could not evaluate ${path}: ${module}. Only the names in its text are listed. ${link}`,
    };

  recordDependencies(module, files, settings.isCached);
  const getters = new Set(module.gettersWithSideEffects);
  const known = new Set(list.names.map(({ name }) => name));
  const added = module.names
    .filter((name) => !known.has(name))
    .map((name) => ({ name, source: 'evaluation' as const, mayHaveSideEffects: getters.has(name) || undefined }));
  return {
    ...list,
    names: [...list.names, ...added],
    complete: true,
    seemsComplete: true,
    mayBeExtended: false,
    environment: module.hasLookedAround ? undefined : environmentOf(module.variables),
    inherits: true,
    isEmpty: module.isEmpty && known.size === 0,
    warning: module.printed
      ? `${path} printed ${JSON.stringify(module.printed)} while it was evaluated; that output was dropped. ${link}`
      : undefined,
  };
}
