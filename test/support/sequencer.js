import { BaseSequencer } from 'vitest/node';

// With no earlier run to go by, Vitest starts the largest files first. These are small and slow, and would end last.
const SLOW = ['project/install', 'protect/guarantees', 'array/matmul', 'flows/executors', 'array/dma', 'project/make'];

export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const isSlow = ({ moduleId }) => SLOW.some((name) => moduleId.endsWith(`/${name}.test.ts`));
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}
