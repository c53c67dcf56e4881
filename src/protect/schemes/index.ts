// A line here lists a scheme, and exports it from the package.
export { bypass } from './bypass/bypass.js';
export { checksumCorrect } from './checksum-correct/checksum-correct.js';
export { checksum } from './checksum/checksum.js';
export { duplicate } from './duplicate/duplicate.js';
export { hexVote } from './hex-vote/hex-vote.js';
export { hostedChecks } from './hosted-checks/hosted-checks.js';
export { mirrorCorrect } from './mirror-correct/mirror-correct.js';
export { mirror } from './mirror/mirror.js';
export { moduleSpares } from './module-spares/module-spares.js';
export { recompute } from './recompute/recompute.js';
export { remap } from './remap/remap.js';
export { repair } from './repair/repair.js';
export { residue } from './residue/residue.js';
export { selfTest } from './self-test/self-test.js';
export { tmr } from './tmr/tmr.js';
export { triple } from './triple/triple.js';
