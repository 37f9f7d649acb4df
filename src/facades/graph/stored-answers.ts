// Keeps on disk what was found by lexing or parsing an importer, so that a later start loads neither tool.

import type { AnswerStore } from '../../imports/import-uses.js';
import { cacheDirectory } from '../../platform/cache/cache-files.js';
import { withoutBOM } from '../../platform/fs/package-json.js';
import type { Options } from '../../platform/options.js';
import { CacheEntry } from '../../resolve/files/cache-entry.js';
import { Files } from '../../resolve/files/files.js';

export class StoredAnswers implements AnswerStore {
  private readonly path: string;
  private readonly options: Options;
  private readonly loadedSource: () => unknown;
  /** This holds the file's bytes, which most importers need for one moment only. */
  private files: WeakRef<Files> | undefined;

  /** `loadedSource` gives what the load hooks have answered, while that is kept. */
  constructor(path: string, options: Options, loadedSource: () => unknown) {
    this.loadedSource = loadedSource;
    this.path = path;
    this.options = options;
  }

  answer<Answer>(source: string, question: unknown[], find: () => Answer): Answer {
    const directory = cacheDirectory(this.options.cache, this.path);
    const files = directory === undefined ? undefined : this.filesIfOnDisk(source);
    if (directory === undefined || !files) return find();
    const entry = new CacheEntry<{ answer: Answer }>(directory, [this.path, ...question]);
    const stored = entry.read(files);
    if (stored) return stored.answer;
    const answer = find();
    entry.write({ answer }, files);
    return answer;
  }

  /** Returns undefined if the source is not the file's, as when a hook has compiled it. */
  private filesIfOnDisk(source: string): Files | undefined {
    const known = this.files?.deref();
    if (known) return known;
    const files = new Files();
    try {
      const { bytes } = files.read(this.path);
      const loaded = this.loadedSource();
      const isOnDisk = loaded instanceof Uint8Array ? bytes.equals(loaded) : withoutBOM(bytes.toString()) === source;
      if (!isOnDisk) return undefined;
    } catch {
      return undefined;
    }
    this.files = new WeakRef(files);
    return files;
  }
}
