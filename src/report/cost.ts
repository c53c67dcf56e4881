import { figure, get, own } from '../base/index.js';
import type { SynthResult } from '../flows/synth/synth.js';
import { table } from './layout.js';

const LABELS = { gates: 'Gate area', ramBits: 'RAM bits, apart' };

function change(share: number | null): string {
  return share === null ? 'new' : `${share < 0 ? '' : '+'}${(100 * share).toFixed(1)}%`;
}

export function synthText(result: SynthResult): string[] {
  const { top, scheme, target, tools, resources, unprotected, overhead, fmax, notes } = result;
  const rows = Object.entries(resources).map(([resource, amount]) => [
    own(LABELS, resource) ?? resource.toUpperCase(),
    figure(amount),
    figure(get(unprotected.resources, resource)),
    change(overhead[resource] ?? null),
  ]);
  if (unprotected.fmax !== null) {
    const ratio = fmax === null ? '' : change(fmax / unprotected.fmax - 1);
    rows.push(['Fmax, MHz', fmax?.toFixed(1) ?? '', unprotected.fmax.toFixed(1), ratio]);
  }
  const shown = [['', scheme, 'unprotected', 'change'], ...rows].map((row) => row.slice(0, scheme === 'none' ? 2 : 4));
  return [`${top} for ${target}, by ${tools.join(' and ')}`, ...table(shown, { figures: true }), ...notes];
}
