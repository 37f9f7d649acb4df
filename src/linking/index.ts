// The part that the Node loader loads when it first meets an import of CommonJS.

export { Importer } from './importer.js';
export { Linker } from './linker.js';
export { linkByRewriting } from './rewrite.js';
