import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeclarationPath } from './extensions.js';

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch {
    // A directory that is missing or may not be read has no files for us.
    return [];
  }
}

/**
 * Lists the files below `root` that `accepts` takes, in order. It leaves out node_modules, hidden directories and
 * declaration files, and follows no link.
 */
export function projectFilesIn(root: string, accepts: (path: string) => boolean): string[] {
  const files: string[] = [];
  const directories = [root];
  for (const directory of directories) {
    for (const entry of entriesOf(directory)) {
      const path = join(directory, entry.name);
      if (entry.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.')) directories.push(path);
      else if (entry.isFile() && accepts(path) && !isDeclarationPath(path)) files.push(path);
    }
  }
  return files.sort();
}
