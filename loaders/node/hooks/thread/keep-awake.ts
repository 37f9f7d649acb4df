// Keeps Node's hooks thread from a deadlock (nodejs/node#54918). Whenever that thread has nothing to do, it blocks
// until V8's background compilers are done; and one of those may be waiting for the thread to collect garbage.
// So after work that can have set them going, the thread's event loop is kept turning for a moment.

/** Work that takes less time has not run the lexer or the analyser. */
const MIN_WORK_MS = 2;
const MIN_AWAKE_MS = 40;
const MAX_AWAKE_MS = 300;

let awakeUntil = 0;

/** Keeps the event loop turning until `awakeUntil`. */
function turn(): void {
  // A timer would delay the next request: the thread looks for one only once a turn.
  if (Date.now() < awakeUntil) setImmediate(turn);
  else awakeUntil = 0;
}

/** Runs `work`, and keeps the thread busy for a moment afterwards if it took long. */
export function keepAwakeAfter<T>(work: () => T): T {
  const start = Date.now();
  const result = work();
  const end = Date.now();
  if (end - start >= MIN_WORK_MS) {
    if (awakeUntil === 0) setImmediate(turn);
    awakeUntil = Math.max(awakeUntil, end + Math.min(MIN_AWAKE_MS + end - start, MAX_AWAKE_MS));
  }
  return result;
}
