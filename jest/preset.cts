// `preset: 'cjs-named'`

export = {
  transform: { '\\.(?:[cm]?js|jsx|tsx?)$': `${__dirname}/jest.cjs` },
  transformIgnorePatterns: [] as string[],
  globalSetup: `${__dirname}/jest-setup.cjs`,
};
