import { at, cached, CheckError, count, UsageError } from '../../base/index.js';
import { dataOf, holdersOf, named, sharingClasses, UNHOSTED, type Check, type CheckPlan } from './system.js';
import { unitSystem, type Construction, type UnitSystem } from './unit.js';

export type Production = readonly (readonly number[])[];

const MAX_SEATINGS = 100_000;

/** The processor for each information element of the unit system, so that no check sees two of a class. */
function placeMembers(unit: UnitSystem, processors: number, classes: Production, group: number): number[] {
  const readers = holdersOf(unit.checks.map(dataOf), processors + unit.sums.length);
  const apart = (left: number, right: number): boolean =>
    !at(readers, left).some((check) => at(readers, right).includes(check));
  const members = classes
    .toSorted((left, right) => right.length - left.length)
    .flatMap((sharers) => sharers.map((processor, rank) => ({ processor, rank })));

  // Positions along the diagonals, for the members placed so far. Those of a class only ever rise.
  const chosen: number[] = [];
  const placed = new Map<number, number>();
  for (let from = 0, tries = 0; chosen.length < members.length; tries++) {
    const { processor, rank } = at(members, chosen.length);
    const mates = chosen.slice(chosen.length - rank);
    const start = Math.max(from, (mates.at(-1) ?? -1) + 1);
    const position = unit.diagonals.findIndex(
      (slot, index) =>
        index >= start && !placed.has(slot) && mates.every((mate) => apart(slot, at(unit.diagonals, mate))),
    );
    if (position >= 0) {
      placed.set(at(unit.diagonals, position), processor);
      chosen.push(position);
      from = 0;
      continue;
    }
    const undone = chosen.pop();
    if (undone === undefined || tries > MAX_SEATINGS) {
      throw new CheckError(
        `found no way to keep processors that share data in different checks of ${group}: ${classes.map((sharers) => named('p', sharers)).join('; ')}.\n` +
          'Share less, add processors, or try a smaller group.',
      );
    }
    placed.delete(at(unit.diagonals, undone));
    from = undone + 1;
  }
  const sharing = new Set(placed.values());
  const rest = count(processors).filter((processor) => !sharing.has(processor));
  let next = 0;
  return count(processors).map((slot) => placed.get(slot) ?? at(rest, next++));
}

/** For each copy of the unit system, the datum of each processor: first one of its own, then any that no copy has yet. */
function copiesOf(produces: Production, information: number): number[][] {
  const producers = holdersOf(produces, information);
  const first = produces.map((data, processor) => {
    const own = data.find((datum) => at(producers, datum).length === 1);
    if (own !== undefined) return own;
    throw new UsageError(`p${processor} shares all of its data, and each processor needs a datum of its own.`);
  });
  const [copies, covered] = [[first], new Set(first)];
  while (covered.size < information) {
    const copy = produces.map((data, processor) => {
      const datum = data.find((candidate) => !covered.has(candidate)) ?? at(first, processor);
      covered.add(datum);
      return datum;
    });
    copies.push(copy);
  }
  return copies;
}

/** The union of enough copies of the unit system to cover all data. Copies share code processors. No check has a host. */
export function compositeSystem(produces: Production, construction: Construction, detects: number): CheckPlan {
  const [{ group }, information] = [construction, new Set(produces.flat()).size];
  const copies = copiesOf(produces, information);
  const unit = unitSystem(produces.length, construction);
  const placement = placeMembers(unit, produces.length, sharingClasses(produces, information), group);
  const rising = (data: number[]): number[] => data.sort((left, right) => left - right);

  const redundant: { sums: number[] }[] = [];
  const coders = unit.sums.map(() => new Map<string, number>());
  const checks = new Map<string, Check>();
  for (const copy of copies) {
    const inputs = placement.map((processor) => at(copy, processor));
    const codes = unit.sums.map((slots, coder) => {
      const sums = rising(slots.map((slot) => at(inputs, slot)));
      return cached(at(coders, coder), sums.join(), () => information + redundant.push({ sums }) - 1);
    });
    const data = [...inputs, ...codes];
    for (const { reads, against, basic } of unit.checks) {
      const check = { reads: rising(reads.map((slot) => at(data, slot))), against: at(data, against) };
      checks.set(dataOf(check).join(), { ...check, host: UNHOSTED, basic });
    }
  }
  const processors = [...produces, ...coders.map((codes) => [...codes.values()])].map((data) => ({ produces: data }));
  return { group, detects, locates: true, information, redundant, processors, checks: [...checks.values()] };
}
