import type { Arrangement, Task } from '../../array/steps/arrangement.js';
import type { StepPlan } from '../../array/steps/plan.js';
import { declareStreams } from '../../kernel/declare.js';
import type { Stream } from '../../kernel/kernel.js';
import { local } from '../../kernel/stream.js';
import type { Diagram, DrawnLink } from './diagram.js';

const INDICES = ['step', 'column'];

/** A factorisation as a recurrence whose values are whole columns, and whose cycles are slots. The FIFO is left out. */
export function stepDiagram({ kernel, link, times }: StepPlan, arrangement: Arrangement): Diagram {
  const declared = {
    column: local(link, { along: 'step' }),
    multiplier: local(kernel.multiplier, { along: 'column' }),
  };
  const streams = declareStreams(declared, INDICES);
  const tasks = new Map(arrangement.tasks().map((task) => [[task.step, task.column].join(), task]));
  const linkFrom = ({ site, slot, step, column }: Task, stream: Stream): DrawnLink[] => {
    const isDown = stream.along === 'step';
    const next = tasks.get((isDown ? [step + 1, column] : [step, column + 1]).join());
    return next && next.slot - slot <= 1 ? [{ stream, from: site, to: next.site, delay: isDown ? times.hop : 1 }] : [];
  };
  const links = [...tasks.values()].flatMap((task) => streams.flatMap((stream) => linkFrom(task, stream)));
  const distinct = <T>(items: readonly T[], keyOf: (item: T) => unknown[]): T[] => [
    ...new Map(items.map((item) => [keyOf(item).join(), item])).values(),
  ];
  return {
    kernel: { indices: INDICES, streams },
    unit: `slots of ${times.slot} cycles`,
    pes: distinct([...tasks.values()], ({ site }) => [site]).map(({ site }) => ({ site, isCheck: false })),
    links: distinct(links, ({ stream, from, to }) => [stream.name, from, to]),
    ports: [],
    steps: [...tasks.values()].map(({ site, slot, step, column }) => ({
      site,
      time: slot,
      point: [step, column],
      isCheck: false,
    })),
  };
}
