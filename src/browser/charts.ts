import type * as ObservablePlot from '@observablehq/plot';
import type { PageData, PeMap, PlottedPoint } from './data.js';

declare const Plot: typeof ObservablePlot;

const element = <T extends HTMLElement>(id: string, type: new () => T): T => {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
};
const choice = (id: string): HTMLSelectElement => element(id, HTMLSelectElement);
const show = (id: string, ...content: (Node | string)[]): void => element(id, HTMLElement).replaceChildren(...content);
const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

const { points, maps } = JSON.parse(element('data', HTMLScriptElement).text) as PageData;
const schemes = [...new Set(points.map(({ scheme }) => scheme))];
const WIDTH = 960;

type Placed = PlottedPoint & { readonly cost: number; readonly rate: number };

/** The points than which no other is as good in both ways and better in one. */
function frontOf(placed: readonly Placed[]): Placed[] {
  const front: Placed[] = [];
  for (const point of placed.toSorted((left, right) => left.cost - right.cost || left.rate - right.rate)) {
    const last = front.at(-1);
    if (!last || point.rate < last.rate || (point.rate === last.rate && point.cost === last.cost)) front.push(point);
  }
  return front;
}

function select(point: PlottedPoint): void {
  show('front-commands', point.commands.join('\n'));
  if (!maps.some(({ name }) => name === point.name)) return;
  choice('map-point').value = point.name;
  drawMap();
}

function drawFront(): void {
  const axis = choice('front-axis').value;
  const rows = [...document.querySelectorAll<HTMLTableRowElement>('#points tbody tr')];
  const shown = new Set(rows.filter(({ hidden }) => !hidden).map(({ dataset }) => dataset.point));
  const placed = points.flatMap((point) => {
    const cost = point.costs[axis];
    return shown.has(point.name) && cost !== undefined ? [{ ...point, cost, rate: point.silent / point.trials }] : [];
  });
  const front = frontOf(placed);
  for (const row of rows)
    row.classList.toggle(
      'front',
      front.some(({ name }) => name === row.dataset.point),
    );

  // Logarithmic down to one trial's share, and linear below, so that none at all has a place.
  const floor = 10 ** Math.floor(Math.log10(1 / Math.max(10, ...placed.map(({ trials }) => trials))));
  const ticks = [0, ...Array.from({ length: 1 - Math.round(Math.log10(floor)) }, (_, power) => floor * 10 ** power)];
  const title = ({ name, cost, silent, trials }: Placed): string =>
    `${name}\n${axis}: ${cost}\n${silent} silent of ${trials}`;
  const at = { x: 'cost', y: 'rate' };
  const chart = Plot.plot({
    width: WIDTH,
    height: 440,
    marginLeft: 70,
    marginBottom: 44,
    inset: 14,
    grid: true,
    style: { fontSize: '13px' },
    x: { label: axis, zero: true, nice: true },
    y: { label: 'Silent errors', type: 'symlog', constant: floor, domain: [0, 1], ticks, tickFormat: percent },
    color: { domain: schemes },
    symbol: { domain: schemes, legend: true },
    marks: [
      Plot.line(front, { ...at, curve: 'step-after', stroke: '#222', strokeDasharray: '5 4' }),
      Plot.ruleX(placed, { x: 'cost', y1: 'low', y2: 'high', stroke: 'scheme', strokeOpacity: 0.5 }),
      Plot.dot(front, { ...at, r: 10, stroke: '#222', className: 'front' }),
      Plot.dot(placed, { ...at, r: 5, fill: 'scheme', symbol: 'scheme', title, tip: true, className: 'points' }),
    ],
  });
  chart.addEventListener('input', () => {
    if (chart.value) select(chart.value as Placed);
  });
  show('front', chart);
  show('front-commands', front[0]?.commands.join('\n') ?? '');
}

function countIn({ outcomes }: PeMap['pes'][number], names: readonly string[]): number {
  return names.reduce((total, name) => total + (outcomes[name] ?? 0), 0);
}

function drawMap(): void {
  const { pes = [], command = '' } = maps.find(({ name }) => name === choice('map-point').value) ?? {};
  const wanted = choice('map-outcome').value.split(' ');
  const cells = pes.map((pe) => {
    const [hits, trials] = [countIn(pe, wanted), countIn(pe, Object.keys(pe.outcomes))];
    const title = `PE ${pe.site.join(', ')}: ${hits} of ${trials} trials`;
    return { row: pe.site.slice(0, -1).join(', '), column: pe.site.at(-1), share: hits / trials, title };
  });
  const [rows, columns] = [[...new Set(cells.map(({ row }) => row))], new Set(cells.map(({ column }) => column))];
  const side = Math.max(6, Math.min(64, (WIDTH - 80) / Math.max(columns.size, rows.length)));
  const most = Math.max(...cells.map(({ share }) => share)) || 1;
  const at = { x: 'column', y: 'row' };
  const ink = ({ share }: (typeof cells)[number]): string => (share > 0.6 * most ? 'white' : 'black');
  const label = ({ share }: (typeof cells)[number]): string => percent(share);
  const chart = Plot.plot({
    width: 80 + side * columns.size,
    height: 50 + side * rows.length,
    marginLeft: 60,
    marginRight: 20,
    marginTop: 40,
    marginBottom: 10,
    padding: 0.04,
    style: { fontSize: '12px' },
    x: { type: 'band', axis: 'top', label: 'Column' },
    y: { type: 'band', domain: rows, label: 'Row' },
    color: {
      type: 'linear',
      scheme: 'ylorrd',
      domain: [0, most],
      legend: true,
      label: "Share of a PE's trials",
      tickFormat: percent,
    },
    marks: [
      Plot.cell(cells, { ...at, fill: 'share', title: 'title', className: 'pes' }),
      side >= 44 ? Plot.text(cells, { ...at, text: label, fill: ink, pointerEvents: 'none' }) : null,
    ],
  });
  show('map', chart);
  show('map-command', command);
}

if (maps.length > 0) {
  for (const id of ['map-point', 'map-outcome']) choice(id).addEventListener('change', drawMap);
  drawMap();
}
if (points.length > 0) {
  choice('front-axis').addEventListener('change', drawFront);
  document.addEventListener('filtered', drawFront);
  drawFront();
}
