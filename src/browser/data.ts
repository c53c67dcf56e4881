/** What a report's page gives its scripts. */
export interface PageData {
  readonly points: readonly PlottedPoint[];
  readonly maps: readonly PeMap[];
}

/** A row of the table that has both an area and a campaign. */
export interface PlottedPoint {
  readonly name: string;
  readonly scheme: string;
  /** Each measure of area that it has, by the name of its axis. */
  readonly costs: Readonly<Record<string, number>>;
  readonly silent: number;
  readonly trials: number;
  /** The 95% interval of the silent share. */
  readonly low: number;
  readonly high: number;
  readonly commands: readonly string[];
}

export interface PeMap {
  readonly name: string;
  readonly command: string;
  readonly pes: readonly { readonly site: readonly number[]; readonly outcomes: Readonly<Record<string, number>> }[];
}
