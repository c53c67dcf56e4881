import { misuse } from '../base/origin.js';
import { quote } from '../base/words.js';
import type { Blueprint, Scheme } from './blueprint.js';

/** An array or a circuit, ready to be generated, verified or run. */
export class Design {
  /** @internal */
  readonly blueprint: Blueprint;
  /** @internal */
  readonly scheme?: Scheme;

  /** @internal */
  constructor(blueprint: Blueprint, scheme?: Scheme) {
    this.blueprint = blueprint;
    this.scheme = scheme;
  }

  /** The same design under `scheme`, in place of any that it had. */
  protect(scheme: Scheme): Design {
    if ((scheme as Partial<Scheme> | undefined)?.kind !== 'scheme') {
      throw misuse(`protect() needs a scheme such as checksum(), not ${quote(scheme)}.`);
    }
    return new Design(this.blueprint, scheme);
  }
}
