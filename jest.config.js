export default {
  roots: ['tests'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': './tests/support/transform.js' },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  globalSetup: './tests/support/start-database.js',
  globalTeardown: './tests/support/stop-database.js',
  testSequencer: './tests/support/sequencer.js',
  testTimeout: 120_000,
  maxWorkers: 2,
};
