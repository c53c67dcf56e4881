import { at } from '../../base/index.js';
import type { Graph } from './graph.js';
import { UNHOSTED } from './system.js';
import { flawAround } from './verify.js';

/** `impossible` is proved; `unknown` means that the search ran out of patience. */
type HostingResult = 'hosted' | 'impossible' | 'unknown';

// Setbacks before the search starts again with the check that caused most of them first. It doubles every few starts.
const [FIRST_PATIENCE, STARTS_TO_DOUBLE] = [20, 4];

class Search {
  readonly #working: readonly number[];
  readonly #loads: number[];
  /** How often each check was left with no host. */
  readonly setbacks: number[];

  constructor(readonly graph: Graph) {
    this.#working = graph.working();
    this.#loads = graph.plan.processors.map(() => 0);
    this.setbacks = graph.hosts.map(() => 0);
    for (const host of graph.hosts) this.#load(host, 1);
  }

  #load(host: number, change: number): void {
    if (host !== UNHOSTED) this.#loads[host] = at(this.#loads, host) + change;
  }

  #assign(check: number, host: number): void {
    this.#load(at(this.graph.hosts, check), -1);
    this.graph.hosts[check] = host;
    this.#load(host, 1);
  }

  /** Gives a check each host in turn that leaves the plan sound, the least loaded first. */
  *#hostsOf(check: number): Generator<number> {
    const feeders = at(this.graph.feeders, check);
    for (let load = 0, left = this.#working.length; left > 0; load++) {
      for (const host of this.#working) {
        this.#assign(check, UNHOSTED);
        if (this.#loads[host] !== load) continue;
        left--;
        if (feeders.includes(host)) continue;
        this.#assign(check, host);
        // A host can only make things worse, and only when it is faulty itself.
        if (!flawAround(this.graph, [host])) yield host;
      }
    }
    this.#assign(check, UNHOSTED);
  }

  backtrack(checks: readonly number[], patience: number): HostingResult {
    const choices: Generator<number>[] = [];
    for (let depth = 0, left = patience; depth < checks.length;) {
      const check = at(checks, depth);
      if (!(choices[depth] ??= this.#hostsOf(check)).next().done) {
        depth++;
        continue;
      }
      this.setbacks[check] = at(this.setbacks, check) + 1;
      choices.pop();
      if (--depth < 0) return 'impossible';
      if (--left > 0) continue;
      for (const open of checks) this.#assign(open, UNHOSTED);
      return 'unknown';
    }
    return 'hosted';
  }
}

/** Finds hosts for the checks that have none, in a graph that is sound without them. No processor checks its own data. */
export function hostChecks(graph: Graph, starts: number): boolean {
  const search = new Search(graph);
  const open = [...graph.hosts.keys()].filter((check) => graph.hosts[check] === UNHOSTED);
  for (let start = 0; start < starts; start++) {
    const result = search.backtrack(open, FIRST_PATIENCE * 2 ** Math.floor(start / STARTS_TO_DOUBLE));
    if (result !== 'unknown') return result === 'hosted';
    open.sort((left, right) => at(search.setbacks, right) - at(search.setbacks, left));
  }
  return false;
}
