import type { Design, Family } from '../language.js';
import { cholesky } from './cholesky.js';
import { closure } from './closure.js';
import { editDistance } from './edit-distance.js';
import { faddeev } from './faddeev.js';
import { fir } from './fir.js';
import { lu } from './lu.js';
import { matadd } from './matadd.js';
import { matmul } from './matmul.js';
import { qr } from './qr.js';
import { solve } from './solve.js';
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
};
