import { get, keyed, mapValues, misuse, own, requireOptions, type Dictionary } from '../../base/index.js';
import {
  anyOf,
  bool,
  concat,
  constant,
  latencyOf,
  LOW,
  makeType,
  nodeOf,
  requireNoRounding,
  requireType,
  typeRange,
  Value,
} from '../../hdl/index.js';
import type { Bit, Operand, PortTypes, Type } from '../../hdl/index.js';
import { asCondition, logicOf, type Logic } from '../../hdl/nodes/index.js';
import type { FactorisationDefinition } from './definition.js';

type Definition = FactorisationDefinition<string, string, PortTypes>;

/** The names in the cells that are made up. No user's name has a colon. */
export const KEYS = {
  running: (name: string): string => `running:${name}`,
  within: (block: string): string => `within:${block}`,
  output: (name: string): string => `output:${name}`,
};

/** The results that say that something is wrong with the numbers. */
export const EXCEPTIONS = ['singular', 'overflow'] as const;

/** Each has a result `overflow`, for a value that does not fit where it is put. That value wraps. */
export interface Cells {
  /** From `entry`, `isCandidate`, `isFirst` and the running values: their next, `token` as one word, and `leads`. */
  readonly survey: Logic;
  /** From `entry`, `held` and `token`: `held`, and perhaps `entry`. */
  readonly inner: Logic;
  /** From `entry`, the tests and the running values: `multiplier`, `singular` and the outputs. */
  readonly lead: Logic;
  /** By key. */
  readonly running: PortTypes;
  /** Whether any row but the first candidate may lead. */
  readonly pivots: boolean;
}

/** Whether a value is outside a type's range. */
export function exceeds(value: Value, type: Type): Bit {
  const { min, max } = typeRange(type);
  const bound = (stored: bigint): Value => constant(stored, { ...type, frac: 0 }).as(type);
  return value.lt(bound(min)).or(value.gt(bound(max)));
}

/** Gives values their types, and keeps track of those that may not fit. */
function narrowing(): { into(value: unknown, type: Type, subject: string): Value; overflow(): Bit } {
  const excesses: Bit[] = [];
  return {
    into: (operand, type, subject) => {
      const value = new Value(nodeOf(operand as Operand, subject));
      requireNoRounding(value.node, type, subject);
      excesses.push(exceeds(value, type));
      return value.wrap(type);
    },
    overflow: () => anyOf(excesses),
  };
}

function bitOf(given: Bit | undefined, subject: string): Bit {
  return given === undefined ? LOW : new Value(asCondition(nodeOf(given, subject), subject));
}

function unpacked(word: Value, types: PortTypes): Dictionary<Value> {
  let low = 0;
  return mapValues(types, (type) => word.bits((low += type.width) - 1, low - type.width).as(type));
}

const RESERVED = ['entry', 'isCandidate', 'isFirst', 'leads', 'hasLed', 'within'];

function runningOf({ survey }: Definition): PortTypes {
  requireOptions(survey, ['running', 'lead', 'inner'], 'a survey');
  if (typeof survey.lead !== 'function' || typeof survey.inner !== 'function' || typeof survey.running !== 'object') {
    throw misuse('a survey needs its running values by name, and the functions lead and inner.');
  }
  const entries = Object.entries(survey.running).map(([name, type]) => {
    requireType(type, `the running value ${name}`);
    if (RESERVED.includes(name)) throw misuse(`a running value cannot be called ${name}, which a cell gets already.`);
    return [KEYS.running(name), type] as const;
  });
  return Object.fromEntries(entries);
}

export function cellsOf(definition: Definition): Cells {
  const { type, multiplier, rows, columns, outputs, survey } = definition;
  const running = runningOf(definition);
  const runningIn = (values: Dictionary<Value>): Dictionary<Value> =>
    mapValues(survey.running, (_, name) => get(values, KEYS.running(name)).named(name));

  let tokens: PortTypes = {};
  const surveying = logicOf('the survey', { ...running, entry: type, isCandidate: bool, isFirst: bool }, (values) => {
    const { entry, isCandidate, isFirst } = values;
    const results = survey.lead({ ...runningIn(values), entry, isCandidate, isFirst });
    requireOptions(results, ['next', 'token', 'leads'], "the result of a survey's lead");
    requireOptions(results.next, Object.keys(survey.running), "a survey's next");
    const parts: unknown[] = Object.values({ ...results.token });
    if (parts.length === 0 || !parts.every((part) => part instanceof Value)) {
      throw misuse("a survey's token is one or more hardware values by name.");
    }
    tokens = mapValues(results.token, (part) => part.type);
    const fitted = narrowing();
    const next = Object.entries(survey.running).map(
      ([name, kept]) => [KEYS.running(name), fitted.into(own(results.next, name), kept, `the next ${name}`)] as const,
    );
    return {
      ...Object.fromEntries(next),
      token: concat(Object.values(results.token)),
      leads: isFirst.or(isCandidate.and(bitOf(results.leads, 'leads'))),
      overflow: fitted.overflow(),
    };
  });

  const inner = logicOf('the survey', { entry: type, held: type, token: get(surveying, 'token').type }, (values) => {
    const results = survey.inner({ ...values, token: unpacked(values.token, tokens) });
    requireOptions(results, ['held', 'entry'], "the result of a survey's inner");
    const fitted = narrowing();
    return {
      held: fitted.into(results.held, type, 'held'),
      ...(results.entry !== undefined && { entry: fitted.into(results.entry, type, 'the entry') }),
      overflow: fitted.overflow(),
    };
  });

  if (latencyOf(inner) > 0) throw misuse("a survey's inner has one cycle, so it can take no quotient and no root.");

  const within = Object.fromEntries(rows.map((block) => [KEYS.within(block), bool]));
  const tests = { leads: bool, hasLed: bool };
  const lead = logicOf('lead', { ...running, ...within, ...tests, entry: type }, (values) => {
    const { entry, leads, hasLed } = values;
    const blocks = keyed(rows, (block) => get<Value>(values, KEYS.within(block)).as(bool));
    const given = { ...runningIn(values), entry, leads, hasLed, within: blocks };
    const results = definition.lead(given as Parameters<Definition['lead']>[0]);
    requireOptions(results, ['multiplier', 'singular', 'outputs'], 'the result of lead');
    const leading = Object.keys(outputs).filter((name) => get(outputs, name).columns === columns[0]);
    requireOptions(results.outputs ?? {}, leading, "lead's outputs");
    const fitted = narrowing();
    const entries = leading.map(
      (name) => [KEYS.output(name), fitted.into(own(results.outputs ?? {}, name), type, `output ${name}`)] as const,
    );
    return {
      ...Object.fromEntries(entries),
      multiplier: fitted.into(results.multiplier, multiplier, 'the multiplier'),
      singular: bitOf(results.singular, 'singular'),
      overflow: fitted.overflow(),
    };
  });
  return { survey: surveying, inner, lead, running, pivots: get(surveying, 'leads').kind !== 'net' };
}

/** The type in which an entry is kept from step to step: the ports' range, with every bit of a product. */
export function keptType({ type, multiplier }: Pick<Definition, 'type' | 'multiplier'>): Type {
  return makeType(type.width + multiplier.frac, true, type.frac + multiplier.frac);
}
