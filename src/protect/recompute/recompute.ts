import { monitorOf } from '../../array/alarms.js';
import type { Monitor } from '../../array/alarms.js';
import { arrayBlueprint } from '../../array/array.js';
import { blockLayout, blockParts, timedBlueprint } from '../../array/block/block.js';
import type { Timetable } from '../../array/block/timetable.js';
import { streamBlueprint } from '../../array/blueprint.js';
import type { Guarantee, Scheme } from '../../array/blueprint.js';
import { isBuilt } from '../../array/floorplan.js';
import type { Floorplan } from '../../array/floorplan.js';
import { packetLayout } from '../../array/layout.js';
import { mesh } from '../../array/mesh.js';
import { control } from '../../array/shell/control.js';
import { parameter } from '../../base/parameters.js';
import { pointText } from '../../kernel/domain.js';
import type { Point } from '../../kernel/domain.js';
import { correcting, detecting, MONITOR_PARAMETER } from '../guarantees.js';
import { defineScheme } from '../scheme.js';
import { chainOf, spliceInGaps, unrepeated } from './in-gaps.js';
import { rotaOf, spliceInIdleSlots } from './in-idle-slots.js';
import { tokensBefore } from './tokens.js';

type Outcome = ReturnType<Scheme['apply']>;

const MOST_NAMED = 8;
const TOKENS =
  'test_skip beats go untested between tested ones, or all at 255, which is quicker. test_request has the next beat tested.';

function guaranteeOf(effect: Guarantee['effect'], except: readonly Point[], needsZero?: string): Guarantee {
  const condition = needsZero === undefined ? '' : `, while ${needsZero} is 0`;
  const named = except.slice(0, MOST_NAMED).map(pointText).join(', ');
  const rest = except.length > MOST_NAMED ? ` and ${except.length - MOST_NAMED} more that the manifest lists` : '';
  const border =
    except.length > 0
      ? ` Not covered, since not all of their work is repeated: ${except.length > 1 ? 'PEs' : 'PE'} ${named}${rest}.`
      : '';
  const text = `${effect === 'detects' ? 'Detects' : 'Corrects'} one stuck bit in a PE's arithmetic${condition}.${border}`;
  return { effect, model: 'stuck', sites: 'arithmetic', except, needsZero, text };
}

function withTokens(plan: Floorplan, votes: boolean, monitor: Monitor): Outcome {
  const tokens = votes ? 2 : 1;
  const chain = chainOf(plan, tokens);
  if (typeof chain === 'string') return { refusal: chain };
  const fitted = arrayBlueprint(plan, () => ({
    control: control(plan, { pause: tokensBefore(tokens) }),
    mesh: mesh(plan, { splice: spliceInGaps(chain, monitor) }),
  }));
  // The rate that the ports have while test_skip is 0.
  const layout = { ...packetLayout(plan), interval: Math.max(plan.mapping.interval, tokens + 1) };
  const blueprint = { ...fitted, ...streamBlueprint(plan.mapping.computes ?? plan.kernel, layout), notes: [TOKENS] };
  const needsZero = plan.mapping.interval > tokens ? undefined : 'test_skip';
  const except = unrepeated(chain).map(({ site }) => site);
  if (except.length === plan.cells.filter((cell) => isBuilt(plan, cell)).length) {
    return { refusal: 'each of its PEs is at the border or has a counter of its own, so none would be covered' };
  }
  return (votes ? correcting : detecting)(
    blueprint,
    monitor,
    guaranteeOf(votes ? 'corrects' : 'detects', except, needsZero),
  );
}

function inIdleSlots(plain: Timetable, votes: boolean, monitor: Monitor): Outcome {
  if (votes)
    return {
      refusal:
        'a vote needs two tokens before each beat, and its mapping fixes every extent, which leaves no room for them',
    };
  const rota = rotaOf(plain);
  if (typeof rota === 'string') return { refusal: rota };
  const { timetable } = rota;
  const blueprint = timedBlueprint(
    timetable,
    timetable.mapping.computes ?? timetable.mapping.kernel,
    blockLayout(timetable),
    () => blockParts(timetable, { splice: (sequenced) => spliceInIdleSlots(rota, sequenced, monitor) }),
  );
  return detecting(blueprint, monitor, guaranteeOf('detects', rota.unrepeated));
}

export const recompute = defineScheme({
  name: 'recompute',
  bulk: 2.5,
  about:
    "Sha and Steiglitz's test tokens: an idle PE repeats its neighbour's operation. It adds no PE, and takes any cell.",
  parameters: {
    vote: parameter.flag({
      default: false,
      about: 'Two tokens, so that three PEs do each operation and the majority counts',
    }),
    monitor: MONITOR_PARAMETER,
  },
  apply: ({ plan, timetable }, settings) => {
    const monitor = monitorOf(settings.monitor);
    if (plan) return withTokens(plan, settings.vote, monitor);
    return timetable
      ? inIdleSlots(timetable, settings.vote, monitor)
      : { refusal: 'it is no uniform recurrence, so there is no cell to lend' };
  },
});
