import { defineConfig } from 'vitest/config';

const MYSQL = 'test/support/servers/mysql-setup.ts';
const OWN_PROJECT = [
  'test/browser/**',
  'test/cluster/**',
  'test/compose/**',
  'test/contract/**',
  'test/errors/**',
  'test/package/**',
];

/** These start a process for each command, or rehearse hundreds of random plans. */
const LONG = [
  'test/**/cli.test.ts',
  'test/adopting/{init,typeorm-commands}.test.ts',
  'test/app/upgrade.test.ts',
  'test/core/cli.portable.test.ts',
  'test/loading/*.test.ts',
  'test/migrations/{named-database,processes.portable}.test.ts',
  'test/pull/compile.test.ts',
  'test/schema/{conversions,dependents,structures}.portable.test.ts',
  'test/schema/terminal.test.ts',
];

const common = {
  // Tests import the built package by name, and Node loads it as it would for a user.
  server: { deps: { external: [/\/dist\/(src|cli)\//] } },
  isolate: false,
  maxWorkers: 2,
  // These only catch a hang, so they leave room for a busy machine.
  testTimeout: 180_000,
  hookTimeout: 240_000,
  expect: { poll: { timeout: 30_000 } },
};

function project(name: string, settings: object) {
  return { test: { name, ...common, ...settings } };
}

export default defineConfig({
  test: {
    projects: [
      project('main', {
        include: ['test/**/*.test.ts'],
        exclude: [...OWN_PROJECT, ...LONG],
        globalSetup: MYSQL,
      }),
      project('long', { include: LONG, globalSetup: MYSQL }),
      project('errors', { include: ['test/errors/**/*.test.ts'] }),
      project('postgres', {
        include: ['test/**/*.portable.test.ts'],
        env: { TEST_PLATFORMS: 'postgres' },
        globalSetup: 'test/support/servers/postgres-setup.ts',
      }),
      project('browser', { include: ['test/browser/**/*.test.ts'], globalSetup: MYSQL }),
      project('cluster', { include: ['test/cluster/**/*.test.ts'], fileParallelism: false }),
      project('compose', { include: ['test/compose/**/*.test.ts'] }),
      project('package', {
        include: ['test/package/**/*.test.ts'],
        globalSetup: [MYSQL, 'test/package/setup.ts'],
        testTimeout: 600_000,
        hookTimeout: 600_000,
      }),
      project('contract', { include: ['test/contract/**/*.test.ts'] }),
    ],
  },
});
