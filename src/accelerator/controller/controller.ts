import { known } from '../../base/index.js';
import type { Module } from '../../hdl/index.js';
import { group, type Signal } from '../../hdl/signals/index.js';
import { streamNamed, type PacketLayout } from '../../shell/index.js';
import type { Geometry } from '../geometry.js';
import { aFeeder } from './a-feeder.js';
import { aFiller, aLoader } from './a-loader.js';
import { accumulator } from './accumulator.js';
import { bFeeder } from './b-feeder.js';
import { bFiller, bLoader } from './b-loader.js';
import { channelFiller, drainer } from './drainer.js';
import { aligner, requester } from './reader.js';
import { requantiser } from './requantiser.js';
import { sequencer } from './sequencer.js';
import { tableLoader } from './table-loader.js';
import { writer } from './writer.js';

/**
 * All the logic between the bus, the buffers and the array, in the order of the data. Its outputs are those of its
 * signals that are `wanted` outside, and the bits that say when they count.
 */
export function controller(geometry: Geometry, layout: PacketLayout, wanted: readonly Signal[]): Module {
  const parts = [
    ...[sequencer, requester, aligner, aLoader, aFiller, bLoader, bFiller].map((part) => part(geometry)),
    aFeeder(geometry, streamNamed(layout, 'a')),
    bFeeder(geometry, streamNamed(layout, 'b')),
    accumulator(geometry, streamNamed(layout, 'c')),
    ...[tableLoader, channelFiller, drainer, requantiser, writer].map((part) => part(geometry)),
  ];
  const driven = new Map(
    parts.flatMap(({ outputs }) => outputs).map(({ key, type, qualifier }) => [key, { key, type, qualifier }]),
  );
  const used = wanted.flatMap(({ key }) => driven.get(key) ?? []);
  const keys = new Set(used.flatMap(({ key, qualifier }) => [key, qualifier?.key ?? key]));
  const about = 'Takes one descriptor through the array, tile by tile.';
  return group(
    'controller',
    parts,
    [...keys].map((key) => known(driven, key)),
    { about, role: 'control' },
  );
}
