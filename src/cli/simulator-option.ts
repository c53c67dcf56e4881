import { Option } from 'commander';
import { SIMULATOR_CHOICES } from '../tools/index.js';

export function simulatorOption(fallback: string): Option {
  return new Option('--sim <simulator>', `by default ${fallback}`).choices(SIMULATOR_CHOICES);
}
