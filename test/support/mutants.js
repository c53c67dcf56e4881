/** Each finds places in a line of Verilog, and says what goes there. */
const OPERATORS = [
  ['operator', / \+ /g, () => ' - '],
  ['operator', / - /g, () => ' + '],
  ['operator', / \* /g, () => ' + '],
  ['operator', / & /g, () => ' | '],
  ['operator', / [|^] /g, () => ' & '],
  ['operator', / (>>>?|<<) /g, (text) => (text === ' << ' ? ' >> ' : ' << ')],
  ['comparison', / == /g, () => ' != '],
  ['comparison', / != /g, () => ' == '],
  ['comparison', / < /g, () => ' >= '],
  ['comparison', / >=? /g, () => ' < '],
  ['inversion', /~/g, () => ''],
  ['choice', / \? /g, () => " == 1'b0 ? "],
  ['constant', /\b\d+'s?[dbh][\da-f]+\b/g, flipLowestBit],
  ['sign extension', /(?<=\{\d+\{)\w+\[\d+\](?=\}\})/g, () => "1'b0"],
];

function flipLowestBit(literal) {
  const [, base, radix, digits] = /^(\d+'s?)(.)(.*)$/.exec(literal);
  return `${base}h${(BigInt({ d: '', b: '0b', h: '0x' }[radix] + digits) ^ 1n).toString(16)}`;
}

/** The expressions in a module: what is assigned, the conditions of writes, and what goes into instances. */
const EXPRESSIONS = [
  ['value', /^ +(?:wire (?!unused)[^=;]*=|assign \w+ =|\S+ <=) ([^;]*);$/dgm],
  ['enable', /^ +if \((?!!)([^]*?)\) begin$/dgm],
  ['connection', /^ +\.(?!clk_i|rst_ni)\w+_i\(([^]*?)\),?$/dgm],
];

/** What can be done to a whole expression. */
const WHOLE = {
  value: ['off by one', (text) => `(${text}) + 1'b1`],
  enable: ['enable', () => "1'b1"],
  connection: ['connection', () => '0'],
};

/** Every mutant of some RTL, by file. Each has one change, and `rtl()` gives its files. */
export function mutantsOf(files) {
  return Object.entries(files).flatMap(([path, source]) =>
    EXPRESSIONS.flatMap(([sort, pattern]) =>
      [...source.matchAll(pattern)].flatMap(({ 1: expression, indices: [, [start]] }) => {
        const [kind, change] = WHOLE[sort];
        // A constant is changed below, and need not be twice.
        const isConstant = /^\d+'s?[dbh][\da-f]+$/.test(expression);
        const edits = [
          ...(isConstant ? [] : [{ kind, at: start, from: expression, to: change(expression) }]),
          ...OPERATORS.flatMap(([kind, place, replace]) =>
            [...expression.matchAll(place)].map(({ 0: from, index }) => ({
              kind,
              at: start + index,
              from,
              to: replace(from),
            })),
          ),
        ];
        return edits.map(({ kind, at, from, to }) => {
          const mutated = () => source.slice(0, at) + to + source.slice(at + from.length);
          return {
            kind,
            path,
            rtl: () => ({ ...files, [path]: mutated() }),
            line: () => {
              const before = source.slice(0, at).split('\n');
              return `${path}:${before.length}:${before.at(-1).length + 1}: ${mutated().split('\n')[before.length - 1].trim()}`;
            },
          };
        });
      }),
    ),
  );
}
