// Jest loads this file for `preset: 'cjs-named'`.

// The type is a plain record, because Node would not find these keys as named exports.
const preset: Record<string, unknown> = {
  runtime: `${__dirname}/jest-runtime.cjs`,
  transform: { '\\.(?:[cm]?js|jsx|tsx?)$': `${__dirname}/jest.cjs` },
};

export = preset;
