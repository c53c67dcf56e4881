import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

type Parentage = readonly [child: number, parent: number];

function fromProc(): Parentage[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name): Parentage[] => {
      try {
        // The program's name comes before these fields, and may hold anything.
        const [, parent] = readFileSync(`/proc/${name}/stat`, 'latin1')
          .replace(/^.*\) /s, '')
          .split(' ');
        return [[Number(name), Number(parent)]];
      } catch {
        return [];
      }
    });
}

function fromPs(): Parentage[] {
  const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' });
  return [...(stdout || '').matchAll(/(\d+) +(\d+)/g)].map(([, child, parent]) => [Number(child), Number(parent)]);
}

/** Ends all that a process has started. Make and a compiler's driver would leave their own children running. */
export function endDescendants(root: number): void {
  const processes = existsSync('/proc/self/stat') ? fromProc() : fromPs();
  const family = new Set([root]);
  for (const member of family) for (const [child, parent] of processes) if (parent === member) family.add(child);
  family.delete(root);
  for (const member of family) {
    try {
      process.kill(member, 'SIGTERM');
    } catch {
      // It has ended by itself.
    }
  }
}
