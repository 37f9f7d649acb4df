export { doesWork } from '../../src/generated/getters.js';
export { nearestName } from '../../src/generated/nearest-name.js';
export { Importer } from '../../src/importers/importer.js';
export { lex } from '../../src/lexer/lex.js';
export { scalarStageOne } from '../../src/lexer/scalar.js';
export { simdStageOne } from '../../src/lexer/simd.js';
export { standaloneFacadeSource } from '../../src/linking/facade.js';
export { nodeHas } from '../../src/node-versions.js';
