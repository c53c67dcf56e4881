import type { Design, Family } from '../language.js';
import { matadd } from './matadd.js';
import { matmul } from './matmul.js';
import { vecmat } from './vecmat.js';

export const DESIGNS: Readonly<Record<string, Family<Design>>> = { matmul, matadd, vecmat };
