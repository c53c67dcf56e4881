import type { Design, Family } from '../language.js';
import { arbiter } from './arbiter/arbiter.js';
import { cholesky } from './cholesky.js';
import { closure } from './closure.js';
import { dft } from './dft/dft.js';
import { editDistance } from './edit-distance.js';
import { faddeev } from './faddeev.js';
import { fir } from './fir.js';
import { lu } from './lu.js';
import { matadd } from './matadd.js';
import { matmul } from './matmul.js';
import { priorityQueue } from './priority-queue/priority-queue.js';
import { programmable } from './programmable/programmable.js';
import { qr } from './qr.js';
import { relaxation } from './relaxation.js';
import { solve } from './solve.js';
import { stack } from './stack.js';
import { substringDistance } from './substring-distance.js';
import { vecmat } from './vecmat.js';

export const DESIGNS: Readonly<Record<string, Family<Design>>> = {
  matmul,
  matadd,
  vecmat,
  fir,
  'edit-distance': editDistance,
  'substring-distance': substringDistance,
  closure,
  lu,
  solve,
  faddeev,
  cholesky,
  qr,
  dft,
  relaxation,
  stack,
  'priority-queue': priorityQueue,
  arbiter,
  programmable,
};
