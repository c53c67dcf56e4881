import { at, byName, count, get, known, memoized, own } from '../base/index.js';
import {
  bitsFor,
  delays,
  floatDepthsIn,
  HIGH,
  inFloatStages,
  inStages,
  pipelined,
  preserved,
  select,
  stored,
  storedOrRestarted,
  uint,
  Value,
} from '../hdl/index.js';
import type { Bit, BuiltUnit, Delay, Module, Register, Timed } from '../hdl/index.js';
import { constantNode, convertNode, substitute, type Expression } from '../hdl/nodes/index.js';
import { Part, signal, type Signal } from '../hdl/signals/index.js';
import { isOperand, isRunning, type Stream } from '../kernel/index.js';
import { openCell } from './open-cell.js';
import { Position } from './position.js';
import { strobe } from './request.js';
import { tapKey, type CellVariant, type Channel, type Supply, type Variant } from './variant.js';

// A longer delay is a memory.
const MAX_SHIFT = 32;

/** A value that is `from` cycles old, when it is `to` cycles old. */
function delayed(m: Part, name: string, value: Value, from: number, to: number): Value {
  const words = to - from - 1;
  if (words < MAX_SHIFT)
    return count(to - from).reduce((before, step) => stored(m, `${name}_d${from + step + 1}`, before), value);
  const memory = m.memory(name, value.type, words);
  const pointer = m.read(strobe(`ring_${words}`, { kind: 'ring', words }, uint(bitsFor(words))));
  memory.write(pointer, value);
  return stored(m, `${name}_d${to}`, memory.read(pointer));
}

class CellBuilder {
  readonly #m: Part;
  readonly #position: Position;
  readonly #delay: Delay;
  readonly #floatUnits: BuiltUnit[] = [];
  readonly #registers = new Map<Stream, Register>();

  constructor(private readonly variant: CellVariant) {
    const m = (this.#m = new Part(variant.name, variant.about, 'pe'));
    this.#position = new Position(m, variant);
    this.#delay = delays((name, { node, stage }) => ({
      node: stored(m, `${name}_s${stage + 1}`, new Value(node), this.#enable(at(variant.stages, stage).when)).node,
      stage: stage + 1,
    }));
  }

  build(): Module {
    const { kernel, channels, isOpen } = this.variant;
    const operands = byName(kernel.streams, (stream) => ({
      node: this.#operand(stream).node,
      stage: this.#stageOf(stream),
    }));
    const input = (net: string): Timed => own(operands, net) ?? { node: this.#position.read(net).node, stage: 0 };
    const computed = kernel.streams.filter(({ name }) => own(channels, name)?.computes);
    const open = isOpen ? openCell(this.#m, kernel, (net) => new Value(input(net).node)) : undefined;
    const cell = this.#cut(open ? [] : computed.flatMap(({ next }) => next ?? []), input);

    for (const stream of kernel.streams) {
      const [{ name, type, next }, operand] = [stream, new Value(get(operands, stream.name).node)];
      // The mapping has proved that the result fits.
      const result = (root: Expression): Value =>
        open?.(stream) ?? new Value(convertNode(cell(root, this.#stageOf(stream, 1)), type));
      const channel = own(channels, name);
      if (channel) this.#close(stream, channel, operand, next && channel.computes ? () => result(next) : undefined);
    }
    this.variant.checkFloats?.(this.#m, this.#floatUnits, (stage) => this.#enable(at(this.variant.stages, stage).when));
    return this.#m.finish();
  }

  /** What the cell builds on, such as a running sum, is needed only in its last stages. */
  #stageOf(stream: Stream, lastStages: number = this.variant.sumStages ?? 1): number {
    return isOperand(this.variant.kernel, stream) ? 0 : this.variant.stages.length + 1 - lastStages;
  }

  #enable(when: Signal<1> | undefined): Bit {
    return when ? this.#m.read(when) : HIGH;
  }

  #cut(roots: readonly Expression[], input: (net: string) => Timed): ReturnType<typeof pipelined> {
    const [delay, { kernel, stages, sumStages = 1 }] = [this.#delay, this.variant];
    const [running, depths] = [stages.length + 1 - sumStages, floatDepthsIn(roots, isRunning(kernel))];
    const floats = inFloatStages(depths, { running, last: stages.length }, delay, (unit) =>
      this.#floatUnits.push(unit),
    );
    return pipelined(roots, {
      input: ({ name }) => input(name),
      delay,
      cut: inStages(running, delay),
      place: floats,
    });
  }

  /** What a stream reads as where nothing gives it a value. */
  #init(stream: Stream, atStart: boolean): Value {
    const { type, init, boundary } = stream;
    if (!boundary) return new Value(constantNode(type, init));
    const whole = substitute([boundary], ({ name }) => this.#position.read(name, atStart).node)(boundary);
    return new Value(this.#delay({ node: whole, stage: 0 }, this.#stageOf(stream)));
  }

  #operand(stream: Stream): Value {
    const [m, { name, type }] = [this.#m, stream];
    const { supplies = [], register } = own(this.variant.channels, name) ?? {};
    if (register) this.#registers.set(stream, m.register(name, type, { reset: 'none', lasts: register.isKept }));
    const offer = ({ from, through = [] }: Supply): Value => {
      const start =
        from === 'register'
          ? known(this.#registers, stream)
          : typeof from === 'string'
            ? this.#init(stream, from === 'first_init')
            : m.read(from);
      return through.reduce((value, { name: label, when, restarts }) => {
        if (!restarts) return stored(m, label, value, m.read(when));
        return storedOrRestarted(m, label, value, m.read(when), m.read(restarts), this.#init(stream, true));
      }, start);
    };
    const [usual, ...others] = supplies;
    if (!usual) return new Value(constantNode(type, stream.init));
    const chosen = others.reduce((earlier, supply) => {
      const { when } = supply;
      const isChosen = typeof when === 'number' ? this.#position.within(when) : this.#enable(when);
      return select(isChosen, offer(supply), earlier);
    }, offer(usual));
    return others.length > 0 ? chosen.named(`${name}_${usual.from === 'register' ? 'so_far' : 'seen'}`) : chosen;
  }

  #close(stream: Stream, { register, taps }: Channel, operand: Value, compute?: () => Value): void {
    const [m, { name, type }] = [this.#m, stream];
    if (!register && taps.length === 0) return;
    let value = compute?.() ?? operand;
    if (register) {
      const [{ works, load }, target] = [register, known(this.#registers, stream)];
      const next = works ? select(m.read(works), value, operand) : value;
      const arriving = (): Value => m.input(name, type);
      if (!load) target.set(next, { when: this.#enable(register.when) });
      else if (!compute) target.set(arriving(), { when: m.read(load) });
      else target.set(select(m.read(load), arriving(), next), { when: m.read(load).or(this.#enable(register.when)) });
      value = target;
    }
    taps.forEach((tap, index) => {
      value = tap > 1 ? delayed(m, name, value, taps[index - 1] ?? 1, tap) : value;
      m.drive(signal(tapKey(name, tap), type), value);
    });
  }
}

/** The one builder of PEs. */
export const moduleOf = memoized((variant: Variant): Module => {
  const module = variant.kind === 'module' ? variant.module : new CellBuilder(variant).build();
  return variant.isPreserved ? preserved(module) : module;
});
