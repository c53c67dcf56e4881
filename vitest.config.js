import { defineConfig } from 'vitest/config';
import { SlowFirst } from './test/support/sequencer.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    tags: [{ name: 'slow', description: 'Run by make test-full, and not by make test.' }],
    // Generous, because a test may build with Verilator on a busy machine. No test asserts on time.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    maxWorkers: '100%',
    // Loading the source again for each file would take a second or two. So a test must undo what it sets or mocks.
    isolate: false,
    sequence: { sequencer: SlowFirst },
    globalSetup: 'test/support/cache.ts',
  },
});
