import type { Module, Role } from './module.js';

/** A place where a fault can be injected: a register, a memory or an arithmetic result. */
export interface FaultSite {
  readonly kind: 'register' | 'memory' | 'arithmetic';
  /** Instance names from the top down, then the net's name, as in the Verilog. */
  readonly path: readonly string[];
  readonly width: number;
  readonly words: number;
  readonly role: Role;
  /** The site of the cell that it belongs to. */
  readonly pe?: readonly number[];
}

function sitesIn(module: Module, parents: readonly string[], outer: Role, pe?: readonly number[]): FaultSite[] {
  const inherited = module.role ?? outer;
  const site = (kind: FaultSite['kind'], name: string, width: number, words: number, role?: Role): FaultSite => ({
    kind,
    path: [...parents, name],
    width,
    words,
    role: role ?? inherited,
    pe,
  });
  return [
    ...module.registers.map(({ name, type, role }) => site('register', name, type.width, 1, role)),
    ...module.memories.map(({ name, type, depth }) => site('memory', name, type.width, depth)),
    ...module.wires
      .filter(({ value }) => value.kind === 'arithmetic')
      .map(({ name, value }) => site('arithmetic', name, value.type.width, 1)),
    ...module.instances.flatMap((instance) =>
      sitesIn(instance.module, [...parents, instance.name], instance.site ? 'pe' : inherited, instance.site ?? pe),
    ),
  ];
}

export function faultSites(top: Module): FaultSite[] {
  return sitesIn(top, [], 'logic');
}
