import type { Builder } from '../hdl/builder.js';
import type { Module, RegisterData } from '../hdl/module.js';
import type { Register } from '../hdl/parts.js';
import { uint } from '../hdl/type.js';
import type { Value } from '../hdl/value.js';

/** All that the module which stands in for a register needs to know of it. */
type RegisterShape = Pick<RegisterData, 'type' | 'reset' | 'role'>;

/** Shares one such module among registers that are alike. */
export function oncePerShape(build: (shape: RegisterShape) => Module): (shape: RegisterShape) => Module {
  const built = new Map<string, Module>();
  return (shape) => {
    const key = [shape.type.width, shape.reset, shape.role].join();
    const cell = built.get(key) ?? build(shape);
    built.set(key, cell);
    return cell;
  };
}

export function asBits(value: Value): Value {
  return value.as(uint(value.type.width));
}

/** The register inside that module. It holds plain bits. */
export function cellRegister(m: Builder, { type: { width }, reset }: RegisterShape): Register {
  return m.register('value', uint(width), { reset: reset === undefined ? 'none' : BigInt.asUintN(width, reset) });
}
