export { codeOnly } from '../../src/lexer/code-only.js';
export { lex, withTape } from '../../src/lexer/lex.js';
export { scalarStageOne } from '../../src/lexer/scalar.js';
export { simdStageOne } from '../../src/lexer/simd.js';
export * as tape from '../../src/lexer/tape.js';
export { standaloneFacadeSource } from '../../src/linking/facade.js';
export { Importer } from '../../src/linking/importer.js';
export { nodeHas } from '../../src/node-versions.js';
