import type { Config } from 'jest';

const shared = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.json' }] },
  moduleNameMapper: {
    '^@stagekit/([^/]+)(?:/internal)?$': '<rootDir>/packages/$1/src/index.ts',
    '^@stagekit/([^/]+)/internal/(.+)$': ['<rootDir>/packages/$1/src/$2.ts', '<rootDir>/packages/$1/src/$2/index.ts'],
    '^(\\.{1,2}/.*)\\.js$': ['$1', '$1.js'],
  },
  modulePathIgnorePatterns: ['<rootDir>/dist/', '<rootDir>/examples/'],
  setupFiles: ['<rootDir>/test/bed/jest-setup.ts'],
} satisfies Config;

export default {
  // Most tests wait for a child process, so the parent's core is free for a worker too.
  maxWorkers: '100%',
  testTimeout: 240_000,
  projects: [
    { ...shared, displayName: 'unit', testMatch: ['<rootDir>/packages/*/src/**/*.test.ts'] },
    {
      ...shared,
      displayName: 'e2e',
      testMatch: ['<rootDir>/test/{e2e,hosts,bed}/**/*.test.ts'],
      globalSetup: '<rootDir>/test/bed/jest-start.ts',
      globalTeardown: '<rootDir>/test/bed/jest-stop.ts',
      setupFilesAfterEnv: ['<rootDir>/test/bed/jest-cleanup.ts'],
    },
  ],
} satisfies Config;
