import type { StreamProtocol } from '../../design/index.js';
import type { Signal } from '../../hdl/signals/index.js';
import { inputsOf, outputsOf } from '../../kernel/index.js';
import { atPort, type PacketLayout, type StreamLayout } from '../../shell/index.js';
import { benchLayout, onAllStreams } from '../registers/as-streams.js';
import { contractTestCases } from './contract.js';
import { recordingPath, transitCycles, vectorFiles } from './test-case.js';
import type { Bench } from './testbench.js';
import { asNumber, shownAs } from './values.js';

export interface StreamView extends Omit<StreamLayout, 'fields'> {
  readonly bits: number;
  readonly isOutput: boolean;
  readonly hasUser: boolean;
}

function fieldViews(fields: readonly Signal[]): object[] {
  let low = 0;
  return fields.map(({ key, type }) => ({ name: key, low, high: (low += type.width) - 1 }));
}

export function streamViews(layout: PacketLayout): StreamView[] {
  const { dma } = layout;
  return layout.streams
    .map((stream) => atPort(layout, stream))
    .map((stream) => ({
      ...stream,
      // tkeep travels as one more lane, of which it may not fill all.
      word: dma &&
        !stream.fields && {
          high: dma - 1,
          keepLow: dma,
          keepHigh: dma + dma / 8 - 1,
          spare: stream.laneBits - dma / 8,
          spareLow: dma + dma / 8,
        },
      fields: stream.fields && fieldViews(stream.fields),
      bits: stream.lanes * stream.laneBits,
      high: stream.lanes * stream.laneBits - 1,
      laneHigh: stream.laneBits - 1,
      isOutput: stream.direction === 'out',
      hasUser: layout.keep && stream.name === layout.leader,
      asNumber: asNumber(stream.type),
      shown: shownAs(stream.type),
      recording: recordingPath(stream),
    }));
}

export function streamBench(protocol: StreamProtocol): Bench {
  const layout = benchLayout(protocol);
  const { startup } = layout;
  const streams = streamViews(layout);
  const [inputs, outputs] = [inputsOf({ streams }), outputsOf({ streams })];
  return {
    template: 'stream-bench.v',
    view: { streams, inputs, outputs, waitedFor: [...outputs, ...inputs], transit: transitCycles(layout), startup },
    vectors: (seed, isFull) => {
      const { testCases, leftOut } = contractTestCases(protocol, seed, isFull);
      const played = testCases.map((testCase) => ({ ...testCase, beats: onAllStreams(layout, testCase.beats) }));
      return { files: vectorFiles(layout, played), leftOut };
    },
  };
}
