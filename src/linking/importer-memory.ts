// Keeps what the lexers found in an importer, so that a later start with the same text need not load them.

import type { Recall } from '../importers/importer.js';
import { CacheSlot } from '../listing/cache.js';
import { Files } from '../listing/files.js';
import { withoutQuery } from './module-graph.js';

/** Loading the lexers costs more than running them. So a program with more to read gains nothing from further entries. */
const MAX_QUESTIONS = 16;
const MAX_LENGTH = 50_000;

export class ImporterMemory {
  private readonly folder: string;
  private questions = 0;

  constructor(folder: string) {
    this.folder = folder;
  }

  /** An entry holds the very text, since a hook may have made that from more than the file. */
  recallFor(url: string): Recall {
    return <Answer>(question: string, text: string, find: () => Answer): Answer => {
      if (!url.startsWith('file:') || text.length > MAX_LENGTH || ++this.questions > MAX_QUESTIONS) return find();
      const slot = new CacheSlot<{ text: string; answer: Answer }>(this.folder, [withoutQuery(url), question]);
      const kept = slot.read(new Files());
      if (kept?.text === text) return kept.answer;
      const answer = find();
      slot.write({ text, answer }, new Files());
      return answer;
    };
  }
}
