// The part that the Node loader loads when it first meets an import that may need us.

export { loadedNames } from '../generated/loaded-names.js';
export { Importer } from '../importers/importer.js';
export { placeOfImport } from '../importers/place-of-import.js';
export { Linker } from './linker.js';
export { linkByRewriting } from './required-module.js';
