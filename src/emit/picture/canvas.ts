import Handlebars from 'handlebars';
import { at } from '../../base/index.js';
import { render } from '../render.js';

export interface Spot {
  readonly x: number;
  readonly y: number;
}

interface Lettering {
  readonly size?: number;
  readonly colour?: string;
  readonly anchor?: 'start' | 'middle' | 'end';
  readonly bold?: boolean;
}

export const INK = '#222222';
export const FAINT = '#666666';
export const CHECK = { fill: '#fdf0cf', stroke: '#b07d00' };

// Okabe and Ito's colours, which stay apart for colour-blind readers, and then some darker ones.
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#56b4e9', '#e69f00', '#6a3d9a', '#8c564b'];

export function colourOf(index: number): string {
  return at(COLOURS, index % COLOURS.length);
}

/** About how wide a text is in a sans-serif face. */
export function widthOf(text: string, size: number): number {
  return 0.6 * size * text.length;
}

export function moved({ x, y }: Spot, way: Spot, distance: number): Spot {
  return { x: x + way.x * distance, y: y + way.y * distance };
}

function plain(text: string): string {
  return Handlebars.escapeExpression(text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' '));
}

function round(value: number): number {
  return Math.round(10 * value) / 10;
}

function pair({ x, y }: Spot): string {
  return `${round(x)} ${round(y)}`;
}

/** Shapes for an SVG, in the order in which they are painted. It grows to hold them. */
export class Canvas {
  readonly bounds = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  readonly #shapes: object[] = [];

  box({ x, y }: Spot, width: number, height: number, fill: string, stroke: string, radius: number): void {
    this.#cover({ x, y }, width / 2, height / 2);
    this.#add('box', {
      x: round(x - width / 2),
      y: round(y - height / 2),
      width: round(width),
      height: round(height),
      fill,
      stroke,
      radius,
    });
  }

  /** Bent towards `via`, if that is given. */
  line(from: Spot, to: Spot, stroke: string, width: number, via?: Spot): void {
    for (const spot of [from, to, via ?? to]) this.#cover(spot, 0, 0);
    this.#add('path', { d: `M${pair(from)}${via ? `Q${pair(via)} ` : 'L'}${pair(to)}`, stroke, width, fill: 'none' });
  }

  /** An arrowhead whose tip is at `tip`. */
  head(tip: Spot, way: Spot, fill: string): void {
    const [base, side] = [moved(tip, way, -8), { x: -way.y, y: way.x }];
    this.#add('path', {
      d: `M${pair(tip)}L${pair(moved(base, side, 3.5))}L${pair(moved(base, side, -3.5))}Z`,
      stroke: fill,
      width: 1,
      fill,
    });
  }

  /** `y` is the middle of the line. */
  text(
    { x, y }: Spot,
    text: string,
    { size = 12, colour = INK, anchor = 'middle', bold = false }: Lettering = {},
  ): void {
    const half = (widthOf(text, size) * (bold ? 1.1 : 1)) / 2;
    this.#cover({ x: x + { start: half, middle: 0, end: -half }[anchor], y }, half, size / 2);
    this.#add('text', { x: round(x), y: round(y + 0.35 * size), text: plain(text), size, colour, anchor, bold });
  }

  svg(title: string): string {
    const [margin, { left, top, right, bottom }] = [16, this.bounds];
    const [width, height] = [Math.ceil(right - left) + 2 * margin, Math.ceil(bottom - top) + 2 * margin];
    return render('picture.svg', {
      title: plain(title),
      left: Math.floor(left) - margin,
      top: Math.floor(top) - margin,
      width,
      height,
      shapes: this.#shapes,
    });
  }

  #add(kind: 'box' | 'path' | 'text', shape: object): void {
    this.#shapes.push({ box: false, path: false, text: false, [kind]: shape });
  }

  #cover({ x, y }: Spot, halfWidth: number, halfHeight: number): void {
    const { bounds } = this;
    [bounds.left, bounds.right] = [Math.min(bounds.left, x - halfWidth), Math.max(bounds.right, x + halfWidth)];
    [bounds.top, bounds.bottom] = [Math.min(bounds.top, y - halfHeight), Math.max(bounds.bottom, y + halfHeight)];
  }
}
