import { byName, mapValues, own, type Dictionary } from './collections.js';
import { requireOptions } from './options.js';
import { misuse } from './origin.js';
import { quote } from './words.js';

export type Setting = number | boolean | string;

export interface Parameter<T extends Setting | undefined = Setting | undefined> {
  readonly about: string;
  /** What it accepts, in words. */
  readonly rule: string;
  /** Undefined when it follows from other parameters, as `about` then says. */
  readonly default: T;
  /** Where data is given and it is not set, it takes the length of this input, or of the first of these that there is. */
  readonly fits?: string | readonly string[];
  /** Which extent of a matrix, or the number of a tensor's axis. By default it is the rows, unless there is just one. */
  readonly fitsAxis?: 'rows' | 'columns' | number;
  /** It follows the data only if one of these parameters differs from its default. */
  readonly fitsWith?: readonly string[];
  /** @internal Takes a value, or its text from a command line. Gives nothing for one that breaks the rule. */
  readonly parse: (given: unknown) => Setting | undefined;
}

export type Parameters = Dictionary<Parameter>;
export type Settings<P extends Parameters> = { readonly [K in keyof P]: P[K]['default'] };

interface Described<T> {
  readonly about: string;
  readonly default?: T;
  readonly fits?: T extends number ? Parameter['fits'] : never;
  readonly fitsAxis?: T extends number ? Parameter['fitsAxis'] : never;
  readonly fitsWith?: T extends number ? Parameter['fitsWith'] : never;
}

type Declared<O, T extends Setting> = Parameter<O extends { readonly default: unknown } ? T : T | undefined>;

function declare<O, T extends Setting>(
  options: Described<T>,
  rule: string,
  parse: (given: unknown) => T | undefined,
): Declared<O, T> {
  if (options.default !== undefined && parse(options.default) === undefined) {
    throw misuse(`a parameter's default must be ${rule}, not ${quote(options.default)}.`);
  }
  const { about, fits, fitsAxis, fitsWith } = options;
  return { about, rule, default: options.default, fits, fitsAxis, fitsWith, parse } as Declared<O, T>;
}

/** Takes a number that passes a test, or text that spells one in the given form. */
function numberOrText(form: RegExp, isValid: (value: number) => boolean): (given: unknown) => number | undefined {
  return (given) => {
    const value = typeof given === 'string' && form.test(given) ? Number(given) : given;
    return typeof value === 'number' && isValid(value) ? value : undefined;
  };
}

const FLAG_WORDS: Dictionary<boolean> = { true: true, 1: true, false: false, 0: false };

/** The kinds of parameter that `-p key=value` can set. */
export const parameter = {
  integer<O extends Described<number> & { readonly min: number; readonly max: number }>(
    options: O,
  ): Declared<O, number> {
    const { min, max } = options;
    const parse = numberOrText(/^[+-]?\d+$/, (value) => Number.isSafeInteger(value) && value >= min && value <= max);
    return declare(options, `a whole number from ${min} to ${max}`, parse);
  },

  /** A number between two bounds, and neither of them. */
  real<O extends Described<number> & { readonly above: number; readonly below: number }>(
    options: O,
  ): Declared<O, number> {
    const { above, below } = options;
    const parse = numberOrText(/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, (value) => value > above && value < below);
    return declare(options, `a number above ${above} and below ${below}`, parse);
  },

  flag<O extends Described<boolean>>(options: O): Declared<O, boolean> {
    return declare(options, 'true or false', (given) =>
      typeof given === 'string' ? own(FLAG_WORDS, given.toLowerCase()) : [true, false].find((flag) => flag === given),
    );
  },

  choice<const C extends string, O extends Described<NoInfer<C>>>(choices: readonly C[], options: O): Declared<O, C> {
    return declare<O, C>(options, `one of ${choices.join(', ')}`, (given) =>
      choices.find((choice) => choice === given),
    );
  },

  /** Such as the path of a file. */
  text<O extends Described<string>>(options: O): Declared<O, string> {
    return declare(options, 'text', (given) => (typeof given === 'string' ? given : undefined));
  },
};

export function settle<P extends Parameters>(parameters: P, given: Dictionary<unknown>, owner: string): Settings<P> {
  requireOptions(given, Object.keys(parameters), owner);
  return mapValues(parameters, ({ parse, rule, default: fallback }, key) => {
    const value = own(given, key);
    if (value === undefined) return fallback;
    const parsed = parse(value);
    if (parsed === undefined) throw misuse(`${key} must be ${rule}, not ${quote(value)}.`);
    return parsed;
  }) as Settings<P>;
}

export interface FamilyDefinition<P extends Parameters, T> {
  readonly name: string;
  /** One line for `systolith list`. */
  readonly about: string;
  readonly parameters: P;
  readonly build: (settings: Settings<P>) => T;
}

/** A design or a scheme with parameters. Call it with the settings that differ from the defaults. */
export interface Family<T, P extends Parameters = Parameters> {
  (settings?: Partial<Settings<P>>): T;
  readonly about: string;
  readonly parameters: P;
}

export function family<P extends Parameters, T>(definition: FamilyDefinition<P, T>): Family<T, P> {
  requireOptions(definition, ['name', 'about', 'parameters', 'build'], 'a family');
  const { name, about, parameters, build } = definition;
  const make = (settings: Partial<Settings<P>> = {}): T => build(settle(parameters, settings, name));
  return Object.assign(Object.defineProperty(make, 'name', { value: name }), { about, parameters });
}

/** Families by name: first those that `order` names, with spaces between, and then the rest. */
export function catalogue<T>(families: readonly Family<T>[], order: string): Dictionary<Family<T>> {
  const names = order.split(/\s+/);
  const place = ({ name }: Family<T>): number => (names.includes(name) ? names.indexOf(name) : names.length);
  const sorted = families.toSorted((left, right) => place(left) - place(right));
  return byName(sorted, (found) => found);
}
