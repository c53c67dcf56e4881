// What an executor starts: node task.js CWD FOLDER NUMBER.
import { supervise } from './supervisor.js';

// The parent may have gone already.
if (process.send && !process.connected) process.exit(1);
const [cwd = '', folder = '', task = ''] = process.argv.slice(2);
process.chdir(cwd);
// A local task has a channel to its parent, which shares out the cores itself.
const cores = process.channel ? '1' : (process.env.SLURM_CPUS_PER_TASK ?? '1');
const stop = supervise(new URL('./task-thread.js', import.meta.url), [folder, task, cores]);
process.on('disconnect', () => stop('SIGHUP'));
process.channel?.unref();
