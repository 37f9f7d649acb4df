// What the code knows of the build that it runs from.

import { join } from 'node:path';
import type { Chunks } from './chunk-loader.js';

/** Both are put in by the build. */
declare const PARTS: Chunks;
declare const BUILD_ID: string;

export const chunks: Chunks = PARTS;

/** The package's version, and a hash of its source. */
export const buildId: string = BUILD_ID;

/** The path of a file of the build. */
export const distPath = (...names: string[]): string => join(chunks.folder, ...names);
