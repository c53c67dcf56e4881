import { misuse, quote, warn, type Dictionary } from '../base/index.js';
import type { Float, Value } from '../hdl/index.js';
import type { StreamDeclaration } from '../kernel/index.js';
import type { OutputStage } from '../shell/index.js';
import { withStages } from './additions.js';
import type { Blueprint } from './blueprint.js';
import { COLUMNS } from './capabilities.js';
import { combined, JOINER } from './combined.js';
import type { Scheme } from './scheme.js';

/** An array or a circuit, ready to be generated, verified or run. */
export class Design {
  /** @internal */
  readonly blueprint: Blueprint;
  /** @internal */
  readonly scheme?: Scheme;
  /** @internal */
  readonly outputStages: readonly OutputStage[];

  /** @internal */
  constructor(blueprint: Blueprint, scheme?: Scheme, outputStages: readonly OutputStage[] = []) {
    this.blueprint = blueprint;
    this.scheme = scheme;
    this.outputStages = outputStages;
  }

  /** The same design with a cell between an output and its port. Each output may have one. A scheme's guarantee covers them too. */
  stage<S extends Dictionary<StreamDeclaration<'in'>>, R extends Value | Float = Value>(
    stage: OutputStage<S, R>,
  ): Design {
    if (COLUMNS.in(this.blueprint)) throw misuse('a factorisation takes no output stage. Work on its results in lead.');
    const outputStages = [...this.outputStages, { ...stage } as unknown as OutputStage];
    // Checked here, so that an error points at the user's line.
    withStages(this.blueprint, outputStages);
    return new Design(this.blueprint, this.scheme, outputStages);
  }

  /** The same design under a scheme, or several combined, in place of any that it had. */
  protect(scheme: Scheme, ...more: Scheme[]): Design {
    for (const given of [scheme, ...more]) {
      if ((given as Partial<Scheme> | undefined)?.kind !== 'scheme') {
        throw misuse(`protect() needs a scheme such as checksum(), not ${quote(given)}.`);
      }
    }
    const joined = combined([scheme, ...more]);
    const [earlier = 'none', kept] = [this.scheme?.name, joined.name.split(JOINER)];
    if (earlier !== 'none' && earlier.split(JOINER).some((name) => !kept.includes(name))) {
      warn(
        `protect() replaces ${earlier} with ${joined.name}. To have both, give them to one call: protect(a(), b()).`,
      );
    }
    return new Design(this.blueprint, joined, this.outputStages);
  }
}
