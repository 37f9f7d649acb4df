// Gives esbuild another value for an option, without changing the options. `initialOptions` is the caller's own object,
// which they may use again, and other plugins read and set it too.
//
// esbuild reads each option once, right after the last plugin's `setup`. Until then the option is an accessor that shows
// everyone the caller's value. It answers that one read with ours, and removes itself.

import type { BuildOptions, PluginBuild } from 'esbuild';

/** One build that has yet to read the option. Several may share an options object. */
interface Reader {
  build: PluginBuild;
  valueFor(given: unknown): unknown;
}

const readersByOptions = new WeakMap<BuildOptions, Map<string, Set<Reader>>>();

/** `resolve` throws at once for as long as plugins are being set up. Afterwards it returns a promise. */
function isSetUp(build: PluginBuild): boolean {
  try {
    build.resolve('.', { kind: 'entry-point' }).catch(() => {});
    return true;
  } catch {
    return false;
  }
}

/** Returns false if the object is frozen. */
function defineAccessor(options: BuildOptions, key: keyof BuildOptions, readers: Set<Reader>): boolean {
  let given: unknown = options[key];
  let isOwn = Object.hasOwn(options, key);
  function get(): unknown {
    const reader = [...readers].find(({ build }) => isSetUp(build));
    if (!reader) return given;
    readers.delete(reader);
    if (readers.size === 0) {
      if (isOwn) Object.defineProperty(options, key, { value: given, writable: true });
      else Reflect.deleteProperty(options, key);
    }
    return reader.valueFor(given);
  }
  function set(value: unknown): void {
    given = value;
    isOwn = true;
    Object.defineProperty(options, key, { enumerable: true });
  }
  return Reflect.defineProperty(options, key, { get, set, enumerable: isOwn, configurable: true });
}

/** `valueFor` gets the value that the caller and all plugins have left. It is never called for frozen options. */
export function overrideOption<Key extends keyof BuildOptions>(
  build: PluginBuild,
  key: Key,
  valueFor: (given: BuildOptions[Key]) => BuildOptions[Key],
): void {
  const options = build.initialOptions;
  const readersByKey = readersByOptions.get(options) ?? new Map<string, Set<Reader>>();
  const readers = readersByKey.get(key) ?? new Set();
  if (readers.size === 0 && !defineAccessor(options, key, readers)) return;
  readers.add({ build, valueFor });
  readersByOptions.set(options, readersByKey.set(key, readers));
}
