// The registers of the AXI4 master. They keep the bus's rules whatever happens to the datapath behind them.
import { axiMaster, type Axi } from '../../bus/index.js';
import { allOf, bitsFor, bool, gated, HIGH, select, type Bit, type Registers, type Value } from '../../hdl/index.js';
import { offer, readAll, type Part } from '../../hdl/signals/index.js';
import { level } from '../counters.js';
import type { Geometry } from '../geometry.js';
import { wiresOf } from '../wires.js';

export interface Port {
  /** The bus owes it nothing, and it owes the bus nothing. */
  readonly isIdle: Bit;
  /** A response in the cycle before was an error. */
  readonly failed: Bit;
}

const INCREMENTING = 1;
/** Normal memory that is not cacheable. It is not bufferable either, so a write's response means that it has arrived. */
const CACHE = 0b0010;
/** An unprivileged, non-secure access to data. */
const PROTECTION = 0b010;

/** An address channel. Gives whether it can take a burst, and how to give it one. */
function addressChannel(
  m: Part,
  geometry: Geometry,
  [name, bus]: readonly [string, Axi['aw']],
  ends: Bit,
): { isFree: Bit; isIdle: Bit; close(takes: Bit, burst: Readonly<Record<'word' | 'length', Value>>): void } {
  const [{ busBytes, outstanding }, state] = [
    geometry,
    m.group(`The burst on ${name}, and the bursts that have not ended.`),
  ];
  const [valid, open] = [state.register(`${name}_valid`, bool), level(state, `${name}_open`, outstanding)];
  const isEmpty = valid.not().or(m.read(bus.ready));
  return {
    isFree: isEmpty.and(open.value.ne(outstanding)).named(`${name}_is_free`),
    isIdle: open.value.any().not(),
    close: (takes, { word, length }) => {
      open.close(takes, ends);
      offer(m, bus, valid.set(takes, { when: isEmpty }), {
        addr: kept(state, `${name}_word`, word, takes).shl(bitsFor(busBytes)),
        len: kept(state, `${name}_length`, length, takes),
        ...{ id: 0, size: bitsFor(busBytes), burst: INCREMENTING, lock: 0, cache: CACHE, prot: PROTECTION, qos: 0 },
      });
    },
  };
}

/** With a reset, so that three copies of it start alike. */
function kept(state: Registers, name: string, value: Value, when: Bit): Value {
  return state.register(name, value.type).set(value, { when });
}

/** A response is always taken, since there is room for all that has been asked for. */
function failure(m: Part, name: string, bus: Axi['b'] | Axi['r']): Bit {
  m.drive(bus.ready, HIGH);
  // It has only one ID, but an interconnect expects the port.
  m.read(bus.fields.id);
  const isError = m.read(bus.valid).and(m.read(bus.fields.resp).bit(1));
  return m.group(`A response on ${name} was an error.`).register(`${name}_failed`, bool).set(isError);
}

/** It takes a request only while `isSound`. */
export function readPort(m: Part, geometry: Geometry, isSound: Bit): Port {
  const [{ ar, r }, { read }] = [axiMaster(geometry.busBytes), wiresOf(geometry)];
  const address = addressChannel(m, geometry, ['ar', ar], m.read(r.valid).and(m.read(r.fields.last).bit(0)));
  address.close(allOf([m.read(read.valid), address.isFree, isSound]).named('takes_read'), readAll(m, read.fields));
  m.drive(read.ready, address.isFree);
  return { isIdle: address.isIdle, failed: failure(m, 'r', r) };
}

/**
 * A burst's address goes out with its first beat. While `isStopped`, a burst that has begun is finished with beats that have no
 * strobes. `passesCheckpoint` says that the last beat before a checkpoint is taken.
 */
export function writePort(
  m: Part,
  geometry: Geometry,
  isSound: Bit,
  isStopped: Bit,
): Port & { readonly passesCheckpoint: Bit } {
  const [{ aw, w, b }, { write }] = [axiMaster(geometry.busBytes), wiresOf(geometry)];
  const [address, beat] = [addressChannel(m, geometry, ['aw', aw], m.read(b.valid)), readAll(m, write.fields)];
  const state = m.group('The beat on w, and the beats of its burst that are still to come.');
  const [valid, left] = [state.register('w_valid', bool), state.register('w_left', beat.length.type)];
  const [isEmpty, isWithin] = [valid.not().or(m.read(w.ready)).named('w_is_free'), left.any().named('within_burst')];
  const isReady = isEmpty.and(isWithin.or(address.isFree)).named('write_is_free');
  const takes = allOf([m.read(write.valid), isReady, isSound]).named('takes_write');
  const sends = takes.or(allOf([isStopped, isEmpty, isWithin])).named('sends_beat');
  address.close(takes.and(isWithin.not()), beat);
  left.set(select(isWithin, left.sub(1).wrap(left.type), beat.length), { when: sends });
  offer(m, w, valid.set(sends, { when: isEmpty }), {
    data: kept(state, 'w_data', beat.data, takes),
    strb: kept(state, 'w_strobes', gated(beat.strobes, isStopped.not()), sends),
    last: isWithin.not(),
  });
  m.drive(write.ready, isReady);
  return { isIdle: address.isIdle, failed: failure(m, 'b', b), passesCheckpoint: takes.and(beat.isCheckpoint.bit(0)) };
}
