import { get, here, listOf, mapValues, misuse, own, quote, requireOptions, type Dictionary } from '../base/index.js';
import { allTyped, untyped, type OperandOf, type ValueOf } from './float/typed.js';
import { HIGH } from './logic.js';
import { typesOf } from './module.js';
import type { InstanceData, MemoryData, MemoryWrite, Module, Port, PortTypes, RegisterData } from './module.js';
import { convertNode, makeNode } from './nodes/construct.js';
import type { Expression } from './nodes/expression.js';
import type { Literal } from './nodes/literal.js';
import { asCondition } from './nodes/operators.js';
import type { Signal } from './signals/signal.js';
import { bitsFor, typeName, uint } from './type.js';
import { fit, nodeOf, select, Value, type Bit, type Operand } from './value.js';

export type Values<T extends PortTypes> = { readonly [K in keyof T]: ValueOf<T[K]> };
export type Connections<T extends PortTypes> = { readonly [K in keyof T]?: OperandOf<T[K]> };

/** Checks that an expression belongs to the module being built, and that the module is still open. */
export type Adopt = (node: Expression, subject: string) => Expression;

export interface WriteOptions {
  /** The write happens only in a cycle when this bit is set. */
  readonly when?: Bit;
}

export function enableOf(options: WriteOptions, subject: string): Bit {
  if (options instanceof Value) throw misuse(`the condition of ${subject} is written as { when: bit }.`);
  requireOptions(options, ['when'], `a write to ${subject}`);
  // A `when` that is there but undefined is a mistake, and must not pass for "always".
  return 'when' in options
    ? new Value(asCondition(nodeOf(options.when as Bit, 'when'), `the condition of ${subject}`))
    : HIGH;
}

/** A register. As a value, it is what the register holds now. */
export class Register<W extends number = number> extends Value<W> {
  readonly #declared: Omit<RegisterData, 'next' | 'enable'>;
  readonly #subject: string;
  readonly #adopt: Adopt;
  #update?: Pick<RegisterData, 'next' | 'enable'>;

  /** @internal */
  constructor(net: Expression, declared: Omit<RegisterData, 'next' | 'enable'>, wish: string, adopt: Adopt) {
    super(net);
    this.#declared = declared;
    this.#subject = `register "${wish}"`;
    this.#adopt = adopt;
  }

  /** What the register takes at the next clock edge; with `when`, only if that bit is set. */
  set(next: Operand, options: WriteOptions = {}): this {
    const subject = this.#subject;
    if (this.#update) throw misuse(`${subject} is set twice. Choose between the values with select().`);
    this.#update = {
      next: this.#adopt(fit(next, this.type, subject), subject),
      enable: this.#adopt(enableOf(options, subject).node, subject),
    };
    return this;
  }

  /** @internal */
  finish(): RegisterData {
    if (!this.#update) throw misuse(`${this.#subject} is never set. Give it a next value with .set().`);
    return { ...this.#declared, ...this.#update };
  }
}

/** Words that are read within the cycle and written at the clock edge. Reset does not clear them. */
export class Memory<W extends number = number> {
  readonly #declared: Omit<MemoryData, 'writes'>;
  readonly #subject: string;
  readonly #adopt: Adopt;
  readonly #writes: MemoryWrite[] = [];
  readonly #origin = here();

  /** @internal */
  constructor(declared: Omit<MemoryData, 'writes'>, wish: string, adopt: Adopt) {
    this.#declared = declared;
    this.#subject = `memory "${wish}"`;
    this.#adopt = adopt;
  }

  /** The word at `address`, or zero past the end. */
  read(address: Value | Literal): Value<W> {
    const { name, type } = this.#declared;
    const { index, inside } = this.#locate(address);
    const word = new Value(makeNode({ kind: 'read', memory: name }, type, [index]));
    return new Value(convertNode(select(inside, word, 0).node, type));
  }

  /** A write past the end does nothing. Of two writes to one word, the later call wins. */
  write(address: Value | Literal, data: Operand, options: WriteOptions = {}): void {
    const subject = this.#subject;
    const { index, inside } = this.#locate(address);
    this.#writes.push({
      address: index,
      data: this.#adopt(fit(data, this.#declared.type, `a word of ${subject}`), subject),
      enable: this.#adopt(enableOf(options, subject).and(inside).node, subject),
    });
  }

  /** @internal */
  finish(): MemoryData {
    if (this.#writes.length === 0) throw misuse(`${this.#subject} is never written.`, this.#origin);
    return { ...this.#declared, writes: this.#writes };
  }

  #locate(given: Operand): { index: Expression; inside: Bit } {
    const { depth } = this.#declared;
    const address = new Value(this.#adopt(nodeOf(given, 'an address'), this.#subject));
    if (address.type.signed || address.type.frac > 0) {
      throw misuse(`an address of ${this.#subject} must be an unsigned integer, not ${typeName(address.type)}.`);
    }
    return { index: address.wrap(uint(bitsFor(depth))).node, inside: address.lt(depth) };
  }
}

/** One copy of a module inside another. Its outputs can be used before its inputs are linked, to close a ring. */
export class Instance<I extends PortTypes = PortTypes, O extends PortTypes = PortTypes> {
  readonly outputs: Values<O>;
  readonly #declared: Omit<InstanceData, 'inputs'>;
  readonly #adopt: Adopt;
  readonly #linked = new Map<string, Expression>();
  readonly #bits: Dictionary<Value>;
  readonly #hasFloats: boolean;
  #reset?: Expression;

  /** @internal */
  constructor(declared: Omit<InstanceData, 'inputs'>, nets: Dictionary<Expression>, adopt: Adopt, hasFloats: boolean) {
    this.#declared = declared;
    this.#adopt = adopt;
    this.#bits = mapValues(nets, (net) => new Value(net));
    this.#hasFloats = hasFloats;
    this.outputs = Object.freeze(hasFloats ? allTyped(this.#bits) : this.#bits) as Values<O>;
  }

  /** @internal */
  get module(): Module {
    return this.#declared.module;
  }

  /** @internal */
  read<W extends number>({ key }: Signal<W>): Value<W> {
    return get(this.#bits, key) as Value<W>;
  }

  /** @internal Drives each input that is not linked yet, and that `driverOf` has a value for. */
  linkAll(driverOf: (port: Port) => Value | undefined): this {
    const links = this.module.inputs.flatMap((port) => {
      const value = this.#linked.has(port.key) ? undefined : driverOf(port);
      return value ? [[port.key, value] as const] : [];
    });
    return this.link(Object.fromEntries(links) as Connections<I>);
  }

  /** @internal Holds it in reset while a bit is low, and at no other time. */
  runWhile(bit: Bit): this {
    this.#reset = this.#adopt(bit.node, `the reset of ${this.#declared.name}`);
    return this;
  }

  /** Drives some or all of the inputs. Each is driven exactly once. */
  link(connections: Connections<I>): this {
    const { name, module } = this.#declared;
    const types = typesOf(module.inputs);
    for (const [key, operand] of Object.entries(connections as Dictionary<Operand>)) {
      const subject = `input "${key}" of ${name}`;
      const type = own(types, key);
      if (!type) throw misuse(`${name} has no input ${quote(key)}. Its inputs: ${listOf(Object.keys(types))}.`);
      if (this.#linked.has(key)) throw misuse(`${subject} is linked twice.`);
      const bits = this.#hasFloats ? untyped(operand, type, subject) : operand;
      this.#linked.set(key, this.#adopt(fit(bits, type, subject), subject));
    }
    return this;
  }

  /** @internal */
  finish(): InstanceData {
    const { name, module } = this.#declared;
    const open = module.inputs.find(({ key }) => !this.#linked.has(key));
    if (open) throw misuse(`input "${open.key}" of ${name} is not linked to anything.`);
    return { ...this.#declared, inputs: Object.fromEntries(this.#linked), ...(this.#reset && { reset: this.#reset }) };
  }
}
