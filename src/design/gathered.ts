import type { Gathering } from '../mapping/index.js';
import { behindGathering, hasLineBuffers, planGathering } from '../shell/index.js';
import { kernelProtocol, type StreamBlueprint } from './blueprint.js';
import { ARRAY, ENCLOSURE, worksInJobs } from './capabilities.js';
import { isRefusal, type Refusal } from './capability.js';
import { projected } from './projected.js';
import type { Protection } from './scheme.js';
import { SPARES } from './spares.js';

/** An array, with or without its scheme, behind the parts that gather its inputs. */
function around(gathering: Gathering, array: StreamBlueprint): { blueprint: StreamBlueprint; hasRam: boolean } {
  const plan = planGathering(gathering, array.protocol.layout);
  const { layout, sources } = plan;
  const blueprint = {
    ...array,
    protocol: kernelProtocol(gathering.kernel, layout),
    engine: () => behindGathering(array.engine(), plan, array.hardening),
    offers: [ARRAY.offer(() => ARRAY(array)), SPARES.offer(() => SPARES(array))],
  };
  const windowed = sources.filter(({ kind }) => kind === 'windowed');
  return { blueprint, hasRam: layout.window !== undefined && hasLineBuffers(layout.window, windowed) };
}

/** A projection whose inputs the shell gathers. */
export function gathered(gathering: Gathering): StreamBlueprint {
  const inner = projected(gathering.topology);
  const protectedAround = (protection: Protection): Protection | Refusal => {
    const array = worksInJobs(protection.blueprint);
    if (isRefusal(array)) return array;
    if (array.protocol.layout.leader === undefined)
      return 'its inputs are gathered from packets of any length, and this scheme fixes every extent';
    const { blueprint, hasRam } = around(gathering, array);
    // A line buffer is there once, and its code cannot see a fault that gives a whole other word.
    return { ...protection, blueprint, coversLogic: protection.coversLogic && !hasRam };
  };
  const { blueprint } = around(gathering, inner);
  const objection =
    'has inputs that are gathered in front of its array. For a transform of such a kernel, write a design file';
  const enclosure = ENCLOSURE.offer(() => ({ inner, around: protectedAround, mayBeCopied: true, objection }));
  return { ...blueprint, offers: [...blueprint.offers, enclosure] };
}
