// `preset: 'cjs-named'`

import { join } from 'node:path';

declare const DIST_FOLDER: string;

export const transform: Record<string, string> = { '\\.(?:[cm]?js|jsx|tsx?)$': join(DIST_FOLDER, 'jest.cjs') };
export const transformIgnorePatterns: string[] = [];
export const globalSetup: string = join(DIST_FOLDER, 'jest-setup.cjs');
