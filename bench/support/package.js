// Time and memory are measured on the package as it is shipped, in a process of its own.
import { execa } from 'execa';

const ROOT = new URL('../..', import.meta.url);
let building;

/** Building first means that dist/ cannot be stale. Gives the URL of a file in it. */
export async function built(file) {
  await (building ??= execa('npm', ['run', 'build'], { cwd: ROOT }));
  return new URL(`dist/${file}`, ROOT);
}

/** Runs `body`, a function's text that may use the package as `api`. It gives what that returns, and what it took. */
export async function inOwnProcess(body) {
  const program = `
    const api = await import(${JSON.stringify((await built('index.js')).href)});
    const result = await (async () => { ${body} })();
    console.log(JSON.stringify({ result, megabytes: process.resourceUsage().maxRSS / 1024 }));`;
  const { stdout, durationMs } = await execa(process.execPath, ['--input-type=module', '-e', program]);
  return { ...JSON.parse(stdout), seconds: durationMs / 1000 };
}
