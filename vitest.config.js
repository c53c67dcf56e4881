import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Generous, because a test may build with Verilator on a busy machine. No test asserts on time.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    maxWorkers: '100%',
    globalSetup: 'test/support/cache.ts',
  },
});
