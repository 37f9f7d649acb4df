export { lex } from '../../src/lexer/lex.js';
export { scalarStageOne } from '../../src/lexer/scalar.js';
export { simdStageOne } from '../../src/lexer/simd.js';
export { standaloneFacadeSource } from '../../src/linking/facade.js';
export { nodeHas } from '../../src/node-versions.js';
