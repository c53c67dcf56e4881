// The C header, the table and the driver that go with a core's registers.
import { bytesOf, DESCRIPTOR, DESCRIPTOR_BYTES, DESCRIPTOR_KEYS, DESCRIPTOR_VERSION } from '../../accelerator/index.js';
import {
  EXTENT,
  LAYER,
  LAYER_BYTES,
  LAYER_OPERATION,
  LOOKUP_OUTPUT,
  LOOKUP_SHIFT,
  TABLE_ENTRIES,
} from '../../accelerator/index.js';
import {
  type DescriptorField,
  MATMUL_OPERATION,
  OUTPUTS,
  SHIFTS,
  type DescriptorKey,
} from '../../accelerator/index.js';
import { at } from '../../base/index.js';
import { isWhole, type BusRegister, type Field } from '../../bus/index.js';
import { typeName } from '../../hdl/index.js';
import type { Core } from '../core.js';
import { render } from '../render.js';
import type { Files } from '../rtl.js';

function inHex(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

function bitsText({ low, width }: Field): string {
  return width === 1 ? String(low) : `${low + width - 1}:${low}`;
}

function named<T extends { readonly name: string }>(item: T): T & { readonly NAME: string } {
  return { ...item, NAME: item.name.toUpperCase() };
}

function fieldView(field: Field): object {
  const { low, width, names = [] } = field;
  const mask = inHex((2 ** width - 1) * 2 ** low, 8);
  return { ...named(field), bits: bitsText(field), mask, names: names.map((name, value) => named({ name, value })) };
}

function registerView(register: BusRegister): object {
  const only = isWhole(register) ? at(register.fields, 0) : undefined;
  return {
    ...named(register),
    offset: inHex(register.offset, 3),
    isLong: register.words > 1,
    access: only?.access ?? '',
    bits: only ? bitsText(only) : '',
    value: only?.value !== undefined && inHex(only.value, 8),
    fields: only ? [] : register.fields.map(fieldView),
  };
}

/** Each field of a descriptor, as the driver's C works it out. */
const SOURCES: Readonly<Record<DescriptorKey, string>> = {
  operation: String(MATMUL_OPERATION),
  output: '(uint32_t)product->output',
  version: String(DESCRIPTOR_VERSION),
  next: 'next',
  m: 'product->m',
  n: 'product->n',
  k: 'product->k',
  a: 'address_of(device, product->a)',
  aStride: 'stride_of(product->a_stride, product->k)',
  b: 'address_of(device, product->b)',
  bStride: 'stride_of(product->b_stride, product->n)',
  c: 'address_of(device, product->c)',
  cStride: 'stride_of(product->c_stride, row_of_c(product))',
  channels: 'product->channels ? address_of(device, product->channels) : 0',
  zero: '(uint8_t)product->zero',
  min: '(uint8_t)product->min',
  max: '(uint8_t)product->max',
};

function descriptorView(): object {
  return {
    bytes: DESCRIPTOR_BYTES,
    slack: DESCRIPTOR_BYTES - 1,
    mostExtent: inHex(2 ** EXTENT.width - 1, 1),
    shifts: SHIFTS,
    layer: {
      ...{
        bytes: LAYER_BYTES,
        operation: LAYER_OPERATION,
        output: LOOKUP_OUTPUT,
        shift: LOOKUP_SHIFT,
        entries: TABLE_ENTRIES,
      },
      fields: Object.entries<DescriptorField>(LAYER).map(([name, { offset, bit, type, about }]) => ({
        ...{ name, about, type: typeName(type) },
        offset: bit === undefined ? String(offset) : `${offset}, bit ${bit}`,
      })),
    },
    outputs: OUTPUTS.map((name, value) => named({ name, value })),
    fields: DESCRIPTOR_KEYS.map((name) => {
      const field = DESCRIPTOR[name];
      return { ...field, name, type: typeName(field.type), bytes: bytesOf(field), source: SOURCES[name] };
    }),
  };
}

export function driverPaths(top: string): Readonly<Record<'registers' | 'header' | 'source', string>> {
  return { registers: `driver/${top}_registers.h`, header: `driver/${top}_driver.h`, source: `driver/${top}_driver.c` };
}

/** Nothing for a core with no bus. They hold no text of the user's but Verilog names. */
export function registerFiles({ top: { name: top }, registers: map, monitor, blueprint }: Core): Files {
  if (!map) return {};
  const [paths, hasDriver] = [driverPaths(top), blueprint.protocol.kind === 'memory'];
  const view = {
    top,
    TOP: top.toUpperCase(),
    addressBits: map.addressBits,
    registers: map.registers.map(registerView),
    monitor: monitor && {
      count: monitor.checkers.length,
      names: monitor.checkers.join(', '),
      firings: monitor.firings.join(', '),
    },
    descriptor: hasDriver ? descriptorView() : undefined,
  };
  return {
    'registers.md': render('driver/registers.md', view),
    [paths.registers]: render('driver/registers.h', view),
    ...(hasDriver && {
      [paths.header]: render('driver/driver.h', view),
      [paths.source]: render('driver/driver.c', view),
    }),
  };
}
