import { ascending, at, count, gcdOf, groupBy, plural, wrapText } from '../../base/index.js';
import type { Point, Stream } from '../../kernel/index.js';
import { Canvas, CHECK, colourOf, FAINT, INK, moved, widthOf, type Spot } from './canvas.js';
import type { Diagram, DrawnLink, DrawnPort } from './diagram.js';

interface Captions {
  readonly title: string;
  /** What the scheme is, and the checkers that it adds. */
  readonly protection?: string;
  readonly checkers: readonly string[];
}

const [PITCH, RADIUS, STUB, LANE] = [104, 24, 30, 10];
// More registers on a link than this are given as a number.
const MOST_TICKS = 3;
const RIGHT = { x: 1, y: 0 };

function stepOf({ from, to }: DrawnLink): number[] {
  return to.map((place, axis) => place - at(from, axis));
}

function isHeld(link: DrawnLink): boolean {
  return stepOf(link).every((step) => step === 0);
}

/** Links along both axes and one diagonal make a hexagonal grid, in which all three are equally long. */
function projectionOf({ links }: Diagram): (site: Point) => Spot {
  const steps = links.map(stepOf).map(([row = 0, column = 0]) => ({ row, column }));
  const slants = new Set(steps.map(({ row, column }) => Math.sign(row * column)).filter((slant) => slant !== 0));
  const isHexagonal =
    slants.size === 1 &&
    steps.some(({ row, column }) => row === 0 && column !== 0) &&
    steps.some(({ row, column }) => row !== 0 && column === 0);
  const [shear, height] = isHexagonal ? [-at([...slants], 0) / 2, Math.sqrt(3) / 2] : [0, 1];
  return ([first = 0, second]) =>
    second === undefined
      ? { x: PITCH * first, y: 0 }
      : { x: PITCH * (second + shear * first), y: PITCH * height * first };
}

function unit({ x, y }: Spot): Spot {
  return { x: x / Math.hypot(x, y), y: y / Math.hypot(x, y) };
}

/** The same side for a way and its opposite, so that links which meet head on keep to their own lanes. */
function sideOf({ x, y }: Spot): Spot {
  const sign = Math.abs(x) > 0.01 ? Math.sign(x) : Math.sign(y);
  return { x: -y * sign, y: x * sign };
}

class ArrayPainter {
  readonly canvas = new Canvas();
  readonly #spotOf: (site: Point) => Spot;
  /** For each line through the grid, the links that run side by side on it. */
  readonly #lanes = new Map<string, string[]>();

  constructor(private readonly diagram: Diagram) {
    this.#spotOf = projectionOf(diagram);
    const moving = diagram.links.filter((link) => !isHeld(link));
    for (const [track, links] of groupBy(moving, (link) => this.#trackOf(stepOf(link)))) {
      this.#lanes.set(track, [...new Set(links.map(({ stream, delay }) => `${stream.name} ${delay}`))]);
    }
  }

  colour(stream: Stream): string {
    return colourOf(this.diagram.kernel.streams.indexOf(stream));
  }

  link(link: DrawnLink): void {
    const { stream, delay } = link;
    const [start, end, step] = [this.#spotOf(link.from), this.#spotOf(link.to), stepOf(link)];
    const [way, colour] = [unit(this.#spotOf(step)), this.colour(stream)];
    const [side, shift] = [sideOf(way), this.#shiftOf(step, `${stream.name} ${delay}`)];
    const length = Math.hypot(end.x - start.x, end.y - start.y);
    // A link that would run through other PEs goes round them.
    const bow = gcdOf(step) > 1 ? -(2.6 * RADIUS + length / 8) + 3 * shift : 0;
    const via = moved(moved(start, way, length / 2), side, bow || shift);
    const rim = (centre: Spot, sign: number): Spot =>
      bow === 0
        ? moved(moved(centre, side, shift), way, sign * Math.sqrt(Math.max(0, RADIUS ** 2 - shift ** 2)))
        : moved(centre, unit({ x: via.x - centre.x, y: via.y - centre.y }), RADIUS);
    const [from, to] = [rim(start, 1), rim(end, -1)];
    this.canvas.line(from, to, colour, 1.5, bow === 0 ? undefined : via);
    this.canvas.head(to, unit({ x: to.x - via.x, y: to.y - via.y }), colour);
    // Off the middle, where diagonal links cross.
    const share = bow === 0 ? 0.33 : 0.5;
    const along = (axis: 'x' | 'y'): number =>
      (1 - share) ** 2 * from[axis] + 2 * share * (1 - share) * via[axis] + share ** 2 * to[axis];
    this.registers({ x: along('x'), y: along('y') }, way, delay, colour);
  }

  registers(centre: Spot, way: Spot, delay: number, colour: string): void {
    if (delay > MOST_TICKS) {
      this.canvas.box(centre, widthOf(String(delay), 9) + 4, 10, '#ffffff', colour, 2);
      this.canvas.text(centre, String(delay), { size: 9, colour });
      return;
    }
    for (const tick of count(delay)) {
      const spot = moved(centre, way, 6 * (tick - (delay - 1) / 2));
      this.canvas.line(moved(spot, sideOf(way), -4), moved(spot, sideOf(way), 4), colour, 3.5);
    }
  }

  /** An arrow at the array's edge. False if a PE is in the way, or the stream does not move. */
  stub({ stream, site, way: step }: DrawnPort, taken: ReadonlySet<string>): boolean {
    const sign = stream.direction === 'in' ? -1 : 1;
    if (
      !step ||
      stream.isCheck ||
      taken.has(site.map((place, axis) => place + sign * Math.sign(at(step, axis))).join())
    )
      return false;
    const [way, colour] = [unit(this.#spotOf(step)), this.colour(stream)];
    const lane = this.#lanes.get(this.#trackOf(step))?.find((key) => key.startsWith(`${stream.name} `)) ?? '';
    const shift = this.#shiftOf(step, lane);
    const near = moved(
      moved(this.#spotOf(site), sideOf(way), shift),
      way,
      sign * Math.sqrt(Math.max(0, RADIUS ** 2 - shift ** 2)),
    );
    const far = moved(near, way, sign * STUB);
    this.canvas.line(near, far, colour, 1.5);
    this.canvas.head(sign < 0 ? near : far, way, colour);
    const clearance = 8 + (Math.abs(way.x) * widthOf(stream.name, 11)) / 2;
    this.canvas.text(moved(far, way, sign * clearance), stream.laneOf ?? stream.name, { size: 11, colour, bold: true });
    return true;
  }

  pe(site: Point, isCheck: boolean, held: readonly Stream[], ported: readonly Stream[]): void {
    const centre = this.#spotOf(site);
    const { fill, stroke } = isCheck ? CHECK : { fill: '#f3f5f7', stroke: INK };
    this.canvas.box(centre, 2 * RADIUS, 2 * RADIUS, fill, stroke, RADIUS);
    const marks = [
      ...held.map((stream) => ({ stream, isPort: false })),
      ...ported.map((stream) => ({ stream, isPort: true })),
    ];
    this.canvas.text({ ...centre, y: centre.y - (marks.length > 0 ? 7 : 0) }, site.join(), { size: 11 });
    const pitch = Math.min(11, 34 / marks.length);
    marks.forEach(({ stream, isPort }, index) => {
      this.mark(
        { x: centre.x + pitch * (index - (marks.length - 1) / 2), y: centre.y + 9 },
        this.colour(stream),
        isPort,
      );
    });
  }

  mark(centre: Spot, colour: string, isPort: boolean): void {
    this.canvas.box(centre, 8, 8, isPort ? '#ffffff' : colour, colour, isPort ? 4 : 0);
  }

  #trackOf(step: readonly number[]): string {
    const sign = Math.sign(step.find((part) => part !== 0) ?? 1);
    return step.map((part) => part * sign).join();
  }

  #shiftOf(step: readonly number[], lane: string): number {
    const lanes = this.#lanes.get(this.#trackOf(step)) ?? [];
    const pitch = Math.min(LANE, (1.8 * RADIUS) / lanes.length);
    return lanes.includes(lane) ? pitch * (lanes.indexOf(lane) - (lanes.length - 1) / 2) : 0;
  }
}

/** The checkers side by side, on one line to the alarm. */
function paintCheckers(canvas: Canvas, checkers: readonly string[], left: number, top: number): void {
  const rail = top + 40;
  let x = left;
  for (const name of checkers) {
    const width = widthOf(name, 11) + 16;
    canvas.line({ x: x + width / 2, y: top + 24 }, { x: x + width / 2, y: rail }, CHECK.stroke, 1.5);
    canvas.box({ x: x + width / 2, y: top + 12 }, width, 24, CHECK.fill, CHECK.stroke, 3);
    canvas.text({ x: x + width / 2, y: top + 12 }, name, { size: 11 });
    x += width + 12;
  }
  canvas.line({ x: left + widthOf(at(checkers, 0), 11) / 2 + 8, y: rail }, { x: x + 12, y: rail }, CHECK.stroke, 1.5);
  canvas.head({ x: x + 12, y: rail }, RIGHT, CHECK.stroke);
  canvas.text({ x: x + 18, y: rail }, 'status', { anchor: 'start', colour: CHECK.stroke, bold: true });
}

function paintLegend(
  painter: ArrayPainter,
  { kernel, links, pes }: Diagram,
  hasInnerPorts: boolean,
  left: number,
  top: number,
): void {
  const { canvas } = painter;
  let y = top;
  const entry = (text: string, symbol: (centre: Spot) => void): void => {
    symbol({ x: left + 16, y });
    canvas.text({ x: left + 42, y }, text, { anchor: 'start' });
    y += 20;
  };
  for (const stream of kernel.streams) {
    const [own, colour] = [links.filter((link) => link.stream === stream), painter.colour(stream)];
    const delays = ascending(own.filter((link) => !isHeld(link)).map(({ delay }) => delay));
    const travel =
      delays.length > 1 ? `${delays.join(' or ')} registers a link` : `${plural(delays[0] ?? 0, 'register')} a link`;
    const facts = [
      stream.isCheck ? 'a check' : { in: 'input', out: 'output', local: 'local' }[stream.direction],
      ...(delays.length > 0 ? [travel] : []),
      ...(own.some(isHeld) ? ['held in its PE'] : []),
    ];
    entry(`${stream.name.replace(':', ' ')}: ${facts.join(', ')}`, (centre) => {
      if (delays.length === 0) {
        painter.mark(centre, colour, own.length === 0);
        return;
      }
      canvas.line(moved(centre, RIGHT, -16), moved(centre, RIGHT, 16), colour, 1.5);
      canvas.head(moved(centre, RIGHT, 16), RIGHT, colour);
      painter.registers(moved(centre, RIGHT, -4), RIGHT, at(delays, 0), colour);
    });
  }
  if (hasInnerPorts) entry('a stream enters or leaves at this PE', (centre) => painter.mark(centre, FAINT, true));
  if (pes.some(({ isCheck }) => isCheck))
    entry('a PE for checks, or a spare', (centre) => canvas.box(centre, 14, 14, CHECK.fill, CHECK.stroke, 7));
}

/** The PEs with their links and registers, and under them the checkers and a legend. */
export function arrayPicture(diagram: Diagram, { title, protection, checkers }: Captions): string {
  const { pes, links, ports } = diagram;
  const painter = new ArrayPainter(diagram);
  const { canvas } = painter;
  const taken = new Set(pes.map(({ site }) => site.join()));
  const held = groupBy(links.filter(isHeld), ({ to }) => to.join());
  const inner = groupBy(
    ports.filter((port) => !painter.stub(port, taken)),
    ({ site }) => site.join(),
  );
  let hasInnerPorts = false;
  for (const { site, isCheck } of pes) {
    const staying = [...new Set(held.get(site.join())?.map(({ stream }) => stream))];
    const ported = (inner.get(site.join()) ?? [])
      .map(({ stream }) => stream)
      .filter((stream) => !staying.includes(stream));
    hasInnerPorts ||= ported.length > 0;
    painter.pe(site, isCheck, staying, ported);
  }
  for (const link of links) if (!isHeld(link)) painter.link(link);

  const { left, top, right } = canvas.bounds;
  canvas.text({ x: left, y: top - 24 }, title, { size: 15, anchor: 'start', bold: true });
  if (checkers.length > 0) paintCheckers(canvas, checkers, left, canvas.bounds.bottom + 20);
  paintLegend(painter, diagram, hasInnerPorts, left, canvas.bounds.bottom + 26);
  for (const line of protection === undefined
    ? []
    : wrapText(protection, Math.max(60, (right - left) / widthOf('n', 12)))) {
    canvas.text({ x: left, y: canvas.bounds.bottom + 14 }, line, { anchor: 'start', colour: FAINT });
  }
  return canvas.svg(title);
}
