import {
  buildBench,
  causeOf,
  coreRtl,
  inScratchFolder,
  inTurn,
  protocolOf,
  vectorFiles,
  verilator,
} from './internals.js';

const PER_CASE = 10;

/** Plays jobs through a core in Verilator. Gives what went wrong first: a wrong result, or an alarm that none of them expects. */
export async function failureOf(core, jobs) {
  const cases = Array.from({ length: jobs.length / PER_CASE }, (_, index) => {
    const beats = inTurn(jobs.slice(index * PER_CASE, (index + 1) * PER_CASE));
    return { name: `matrices_${index}`, reset: Number(index === 0), cut: 0, cause: causeOf(beats), beats };
  });
  const { failure } = await inScratchFolder(async (folder) => {
    const play = await buildBench(verilator, folder, core, coreRtl(core), false);
    return play(vectorFiles(protocolOf(core).layout, cases), { seed: 1 });
  });
  return failure;
}
