import { type Dirent, existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { directoriesUp } from './packages.js';

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch {
    // A directory that is missing or may not be read has no files for us.
    return [];
  }
}

/** Lists the files below `root` that `accepts` takes, in order. It follows links, and leaves out node_modules and hidden directories. */
export function projectFilesIn(root: string, accepts: (path: string) => boolean): string[] {
  const files: string[] = [];
  const directories = existsSync(root) ? [root] : [];
  // A link may lead back to a directory that it lies in.
  const linkTargets = new Set(directories.flatMap((each) => directoriesUp(realpathSync(each))));
  const isNewTarget = (link: string): boolean =>
    !linkTargets.has(realpathSync(link)) && !!linkTargets.add(realpathSync(link));
  for (const directory of directories) {
    for (const entry of entriesOf(directory)) {
      const path = join(directory, entry.name);
      const isLink = entry.isSymbolicLink() && existsSync(path);
      const kind: Dirent | Stats = isLink ? statSync(path) : entry;
      const isSearched = kind.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.');
      if (isSearched && (!isLink || isNewTarget(path))) directories.push(path);
      else if (kind.isFile() && accepts(path)) files.push(path);
    }
  }
  return files.sort();
}
