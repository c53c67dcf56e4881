import type { Design, Family } from '../language.js';
import { closure } from './closure.js';
import { editDistance } from './edit-distance.js';
import { fir } from './fir.js';
import { matadd } from './matadd.js';
import { matmul } from './matmul.js';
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
};
