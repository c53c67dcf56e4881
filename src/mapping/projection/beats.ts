import type { Beats } from '../../array/index.js';
import { own } from '../../base/index.js';
import { heightAt, planeOf, satisfies, type Probe } from '../../kernel/index.js';
import { pointOf, type Cell, type Topology } from './topology.js';

/** A probe's form in a cell, in the first beat of a packet of one. */
export function heightIn(topology: Topology, { form }: Probe, cell: Cell): number {
  const { size, project } = topology.mapping;
  return heightAt(planeOf(form, topology.kernel.indices, { ...size, [project]: 1 }), pointOf(topology, cell));
}

/** The beats in which a test holds in a cell. Absent if the PE would have to know the packet's end before it comes. */
export function beatsOfTest(topology: Topology, probe: Probe, cell: Cell): Beats | undefined {
  const [{ form, relation = 'ge' }, { project }] = [probe, topology.mapping];
  const [ofBeat, ofLength] = [own(form.indices, project) ?? 0, own(form.extents, project) ?? 0];
  const backwards = ofLength !== 0;
  if (backwards && ofLength !== -ofBeat) return undefined;

  const [slope, height] = [backwards ? ofLength : ofBeat, heightIn(topology, probe, cell)];
  const root = -height / slope;
  const range = (): readonly [number, number?] => {
    if (slope === 0) return satisfies(relation, height) ? [0] : [0, 0];
    if (relation === 'eq') return Number.isInteger(root) && root >= 0 ? [root, root + 1] : [0, 0];
    return slope > 0 ? [Math.ceil(root)] : [0, Math.floor(root) + 1];
  };
  const [from, to] = range();
  const beats = { from: Math.max(0, from), to: to === undefined ? to : Math.max(0, to), backwards };
  return backwards && Math.max(beats.from, beats.to ?? 0) > 1 ? undefined : beats;
}
