import type { Design, Family } from '../language.js';
import { matmul } from './matmul.js';

export const DESIGNS: Readonly<Record<string, Family<Design>>> = { matmul };
