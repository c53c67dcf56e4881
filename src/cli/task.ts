// What an executor starts: node task.js FOLDER NUMBER.
import { perform } from '../flows/tasks/perform.js';
import { exitOnSignals, reportError } from './exit.js';

exitOnSignals();
// The parent may have gone while this was loading.
if (process.send && !process.connected) process.exit(1);
process.on('disconnect', () => process.exit(1));
process.channel?.unref();

const [folder = '', task] = process.argv.slice(2);
await perform(folder, Number(task)).catch(reportError);
