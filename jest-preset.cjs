// On Windows, Jest 29 asks for the preset with a backslash, which "exports" cannot map.
module.exports = require('./dist/jest-preset.cjs');
