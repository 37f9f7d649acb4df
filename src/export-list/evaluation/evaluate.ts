// Finds a module's run-time keys by requiring it in a child process.

import { spawnSync } from 'node:child_process';
import type { Files } from '../../files/files.js';
import { distPath } from '../../platform/chunks/build.js';
import { errorDocsLink } from '../../platform/diagnostics/errors.js';
import { conditionFlags } from '../../platform/node/flags.js';
import type { FileExportList } from '../result/export-list.js';
import { REPORT_DESCRIPTOR, type Report, type Task } from './protocol.js';

interface Limits {
  nodeEnv: string | undefined;
  timeout: number | undefined;
  simulatesBrowser: boolean | undefined;
  /** Whether what the result depends on is worth noting in `files`. */
  isCached: boolean;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;
const WANTS_BROWSER =
  /^ReferenceError: (?:window|document|self|navigator|location|localStorage|[A-Z]\w+) is not defined|\b(?:window|document|DOM|browser)\b/;

/** The child's report, or in words why there is none, and what the module printed. */
function runChild(task: Task, { nodeEnv, timeout = DEFAULT_TIMEOUT_MS }: Limits): [Report | string, string] {
  // NODE_OPTIONS would start the app's preloads a second time.
  const env = { ...process.env, NODE_OPTIONS: undefined, NODE_V8_COVERAGE: undefined, NODE_ENV: nodeEnv };
  const flags = ['--no-warnings', ...conditionFlags().map((condition) => `--conditions=${condition}`)];
  const child = spawnSync(process.execPath, [...flags, distPath('evaluation-child.cjs'), JSON.stringify(task)], {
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
    return [JSON.parse(child.output[REPORT_DESCRIPTOR] as string) as Report, printed];
  } catch {
    const code = (child.error as { code?: string } | undefined)?.code;
    if (code === 'ETIMEDOUT')
      return [`it did not finish loading within ${timeout} ms (see the option evaluateTimeout)`, printed];
    if (code === 'ENOBUFS') return ['it printed without end', printed];
    if (child.error) return [`no child process could be started (${child.error.message})`, printed];
    return [
      child.signal ? `it was ended by ${child.signal}` : `it exited with code ${child.status} while loading`,
      printed,
    ];
  }
}

/** The listing with the run-time keys added; or as it was, with a warning that says why. */
export function withEvaluation(exportList: FileExportList, path: string, files: Files, limits: Limits): FileExportList {
  let [report, printed] = runChild({ path, simulatesBrowser: false }, limits);
  if (
    typeof report === 'object' &&
    report.outcome === 'threw' &&
    limits.simulatesBrowser &&
    WANTS_BROWSER.test(report.message)
  ) {
    const { message } = report;
    [report, printed] = runChild({ path, simulatesBrowser: true }, limits);
    if (typeof report === 'object' && report.outcome === 'no-browser') {
      report = `it needs a browser (${message}); install happy-dom or jsdom to simulate one`;
    }
  }
  if (typeof report === 'string' || report.outcome !== 'loaded') {
    const reason = typeof report === 'string' ? report : `it threw ${(report as { message: string }).message}`;
    return {
      ...exportList,
      warning: `Could not evaluate ${path}: ${reason}. Only the names in its text are listed. ${errorDocsLink('could-not-evaluate')}`,
    };
  }

  for (const file of report.files) {
    try {
      files.read(file);
    } catch {
      // An entry of require.cache need not be a file.
    }
  }
  if (limits.isCached) for (const [specifier, from] of report.requests) files.resolve(specifier, from);
  const working = new Set(report.working);
  const known = new Set(exportList.names.map(({ name }) => name));
  const added = report.names
    .filter((name) => !known.has(name))
    .map((name) => ({ name, source: 'evaluation' as const, mayHaveSideEffects: working.has(name) || undefined }));
  return {
    ...exportList,
    names: [...exportList.names, ...added],
    complete: true,
    seemsComplete: true,
    mayBeExtended: false,
    isEvaluated: true,
    inherits: true,
    isEmpty: report.isEmpty && known.size === 0,
    warning: printed
      ? `${path} printed ${JSON.stringify(printed)} while it was evaluated; that output was dropped. ${errorDocsLink('could-not-evaluate')}`
      : undefined,
  };
}
