import { perform } from '../flows/tasks/perform.js';
import { supervised } from './supervised.js';

const [folder = '', task, cores] = process.argv.slice(2);
await supervised(async () => {
  await perform(folder, Number(task), Number(cores));
  return 0;
});
