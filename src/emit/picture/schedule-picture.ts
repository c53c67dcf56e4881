import { at, count, distinctPoints, known } from '../../base/index.js';
import { Canvas, CHECK, colourOf, FAINT, widthOf } from './canvas.js';
import type { Diagram } from './diagram.js';

// Past this many points, their names would make the picture too large to take in.
const MOST_NAMED = 1000;
const TINT = '55';

/** A row for each PE and a column for each cycle, with the point that runs there, coloured by `index`. */
export function schedulePicture({ kernel, steps, unit = 'cycles' }: Diagram, title: string, index: string): string {
  const canvas = new Canvas();
  const sites = distinctPoints(steps.map(({ site }) => site)).sort(
    (left, right) => at(left, 0) - at(right, 0) || (left[1] ?? 0) - (right[1] ?? 0),
  );
  const rows = new Map(sites.map((site, row) => [site.join(), row]));
  const cycles = steps.reduce((most, { time }) => Math.max(most, time + 1), 0);
  const isNamed = steps.length <= MOST_NAMED;
  const longest = steps.reduce((most, { point }) => Math.max(most, point.join().length), 2);
  const [width, height] = [isNamed ? widthOf('n', 10) * longest + 8 : 6, isNamed ? 18 : 12];

  sites.forEach((site, row) => {
    canvas.box(
      { x: (width * (cycles - 1)) / 2, y: height * row },
      width * cycles,
      height,
      row % 2 === 0 ? '#f3f5f7' : '#ffffff',
      'none',
      0,
    );
    canvas.text({ x: -width / 2 - 8, y: height * row }, site.join(), { size: 10, anchor: 'end' });
  });
  for (const cycle of count(cycles).filter((time) => isNamed || time % 10 === 0)) {
    canvas.text({ x: width * cycle, y: -height / 2 - 9 }, String(cycle), { size: 10, colour: FAINT });
  }
  const axis = kernel.indices.indexOf(index);
  for (const { site, time, point, isCheck } of steps) {
    const centre = { x: width * time, y: height * known(rows, site.join()) };
    const { fill, stroke } = isCheck ? CHECK : { fill: colourOf(at(point, axis)) + TINT, stroke: 'none' };
    canvas.box(centre, width - (isNamed ? 2 : 0), height - 2, fill, stroke, isNamed ? 2 : 0);
    if (isNamed) canvas.text(centre, point.join(), { size: 10 });
  }

  const { left, top } = canvas.bounds;
  const checks = steps.some(({ isCheck }) => isCheck) ? ' Outlined points work on checks.' : '';
  const key =
    `PEs down, ${unit} across. Each point is ${kernel.indices.join()}, coloured by ${index}.${checks}`.replaceAll(
      ':',
      '',
    );
  canvas.text({ x: left, y: top - 16 }, key, { anchor: 'start', colour: FAINT });
  canvas.text({ x: left, y: top - 38 }, title, { size: 15, anchor: 'start', bold: true });
  return canvas.svg(title);
}
