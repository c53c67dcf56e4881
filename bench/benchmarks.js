/**
 * The benchmarks, in the order of the page of figures. Each is a file here that exports `{ title, tables }`.
 * A table is `{ method, headings, rows }`, and a row is `{ labels, scheme, measure }`, where `measure` gives the cells
 * that follow the labels; one that `lacksData` keeps its last result. A table may have a `summary`, which turns all its rows' cells into `{ text, missed }`.
 */
export const BENCHMARKS = {
  'Cost of protection': ['cost', 'fpga', 'transforms', 'replay', 'timing'],
  'Fault campaigns': ['guarantees', 'designs', 'configuration', 'safety', 'davis'],
  'Time redundancy': ['idle', 'tokens'],
  'Permanent faults': ['spares', 'repair', 'planning'],
  Factorisations: ['accuracy', 'slots', 'factor-cost', 'factorisations', 'alarms'],
  'Floating point': ['floats'],
  'Other designs': ['accelerator', 'networks', 'convolution', 'library'],
  'Speed and size': ['start-up', 'generation', 'limits', 'speed', 'netlist-speed'],
  Verification: ['mutation', 'mappings', 'crosses', 'tests'],
};

export const NAMES = Object.values(BENCHMARKS).flat();
