import { at, parameter } from '../../../base/index.js';
import { ON_GRID, COLUMNS, defineScheme, FIXED_SCHEDULE, forAnyFlip, given, isRefusal } from '../../../design/index.js';
import type { Guarantee } from '../../../design/index.js';
import { outputsOf } from '../../../kernel/index.js';
import { forAnyUpset } from '../../codes/column-sums.js';
import { NO_SUMS } from '../../codes/sums.js';
import { summable } from '../../passes/columns/column.js';
import { coveringLogic, detection, hardened, MONITOR_PARAMETER } from '../../passes/hardening.js';
import { FAULTY_COLUMNS } from './audit.js';
import { checkedColumns } from './by-column-code.js';
import { byColumns } from './by-columns.js';
import { byExtension } from './by-extension.js';
import { planCode, type CodeSettings, type SumCode } from './code.js';
import { withoutFloats } from './floats.js';
import { FULL } from './precision.js';

const LAPSE = 'An operand that is corrupted on its way in can go unnoticed.';

function narrower(sites: string, text: string): Guarantee {
  return { effect: 'detects', model: 'flip', sites, text };
}

function fullGuarantee(withParity: boolean): Guarantee {
  return withParity
    ? forAnyFlip('detects')
    : narrower('output', `Detects one flip in a result on its way out. ${LAPSE}`);
}

function asksForColumns({ checksums, locate, block, truncate, from }: CodeSettings): boolean {
  return checksums > 1 || locate || truncate > 0 || block !== undefined || from !== undefined;
}

function guaranteeOf(code: SumCode, withParity: boolean): Guarantee {
  const { outer, columns, precision } = code;
  if (precision === FULL) return fullGuarantee(withParity);
  const caught = outputsOf(outer.kernel).flatMap((stream) => {
    const { bits, threshold } = code.rowCheck(stream, at(columns, 0));
    const subject = `any error in one result of ${stream.name}`;
    if (precision.dropped === 0) return `${subject} that is no multiple of 2^${bits}`;
    // Twice the threshold, since an error may start at one end of the fault-free range.
    const [least, { width }] = [(2n * threshold + 1n) << BigInt(precision.dropped), stream.type];
    return least > 1n << BigInt(width - 1) ? [] : `${subject} that is at least ${least} from a multiple of 2^${width}`;
  });
  const text = `Detects ${['one flip in the control', ...caught].join(', and ')}.`;
  return narrower('control', withParity ? text : `${text} ${LAPSE}`);
}

export const checksum = defineScheme({
  name: 'checksum',
  purpose: 'detect',
  about: 'A check column, operand parity and duplicated control, for a kernel that is linear, or a factorisation.',
  parameters: {
    parity: parameter.flag({
      default: true,
      about: 'Operand parity. Without it this is the textbook scheme, with its hole',
    }),
    checksums: parameter.integer({
      min: 1,
      max: 4,
      default: 1,
      about: 'Check columns. Number p weights column j by 2^(p j)',
    }),
    locate: parameter.flag({ default: false, about: 'Adds column checks, which name the faulty column and take time' }),
    block: parameter.integer({
      min: 1,
      max: 1024,
      about: 'For locate: beats in one column check, as many as the columns by default',
    }),
    truncate: parameter.integer({ min: 0, max: 255, default: 0, about: 'Bits to leave out of the checksums' }),
    from: parameter.choice(['msb', 'lsb'], { about: 'The end from which truncate takes them, msb by default' }),
    monitor: MONITOR_PARAMETER,
  },
  ports: [FAULTY_COLUMNS],
  otherwise: NO_SUMS,
  forms: (settings) => {
    const [hardening, { parity }] = [detection(settings.monitor), settings];
    return [
      given(ON_GRID, (topology) => {
        const { packing, flow } = topology.mapping;
        if (packing && asksForColumns(settings))
          return 'pack=2 has two check columns, and takes none of checksums, locate and truncate';
        if (flow === 'credit' && settings.locate)
          return 'locate stalls the array for its own beats, which flow=credit rules out';
        const sums = summable(topology, withoutFloats);
        const code = isRefusal(sums) ? sums : planCode(sums, settings);
        if (isRefusal(code)) return code;
        const protection = hardened(byColumns(code, parity, hardening), hardening, guaranteeOf(code, parity));
        return parity && code.precision === FULL ? coveringLogic(protection) : protection;
      }),
      given(FIXED_SCHEDULE, (schedule) => {
        if (asksForColumns(settings))
          return 'its mapping fixes every extent, and checksums, locate and truncate are for a projection';
        return hardened(byExtension(schedule, parity, hardening.monitor), hardening, fullGuarantee(parity));
      }),
      given(COLUMNS, ({ coded }) => {
        if (asksForColumns(settings) || !parity)
          return 'it is a factorisation, and takes none of parity, checksums, locate and truncate';
        return hardened(coded(checkedColumns(hardening), hardening), hardening, forAnyUpset('detects'));
      }),
    ];
  },
});
