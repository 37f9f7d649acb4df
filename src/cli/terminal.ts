// Formats what the command prints. Colour and progress appear only on a terminal.

import { relative } from 'node:path';
import { styleText } from 'node:util';

const PROGRESS_DELAY_MS = 400;
const PROGRESS_INTERVAL_MS = 80;

export function paint(
  style: 'bold' | 'dim' | 'red' | 'green' | 'yellow',
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text, { validateStream: false }) : text;
}

/** Returns a path as a person would type it here. */
export function shownPath(path: string): string {
  const near = path.startsWith('node:') ? path : relative(process.cwd(), path);
  return near.length < path.length ? near : path;
}

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

/** Shows a line on stderr once the work has taken a while. */
export class Progress {
  private nextAt = Date.now() + PROGRESS_DELAY_MS;
  private isShown = false;

  update(text: string): void {
    if (!process.stderr.isTTY || Date.now() < this.nextAt) return;
    this.nextAt = Date.now() + PROGRESS_INTERVAL_MS;
    this.isShown = true;
    process.stderr.write(`\r\x1b[K${text}`);
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
  }
}
