/** The value of each signal of a VCD in each cycle since reset, by its path under the core. Unknown values are undefined. */
export function readWaves(text) {
  const [head, body] = text.split('$enddefinitions');
  const [scopes, signals, histories] = [[], new Map(), new Map()];
  for (const [keyword, , third, code, name] of head.split('\n').map((line) => line.trim().split(/\s+/))) {
    if (keyword === '$scope') scopes.push(third);
    if (keyword === '$upscope') scopes.pop();
    if (keyword !== '$var' || !scopes.includes('dut')) continue;
    signals.set([...scopes.slice(scopes.indexOf('dut') + 1), name].join('.'), { code, width: Number(third) });
    histories.set(code, []);
  }
  const [clock, reset] = ['aclk', 'aresetn'].map((name) => signals.get(name).code);
  let cycles = 0;
  for (const instant of body.split(/^#\d+$/m)) {
    const changes = [...instant.matchAll(/^(?:b([01xz]+) |([01xz]))(\S+)$/gm)];
    const rises = changes.some(([, , bit, code]) => code === clock && bit === '1');
    if (rises && histories.get(reset).at(-1)?.bits === '1') cycles++;
    for (const [, vector, bit, code] of changes) histories.get(code)?.push({ from: cycles, bits: vector ?? bit });
  }
  const signed = (path, cycle) => {
    const { code, width } = signals.get(path);
    const { bits = 'x' } = histories.get(code).findLast(({ from }) => from <= cycle) ?? {};
    return /[xz]/.test(bits) ? undefined : BigInt.asIntN(width, BigInt(`0b${bits}`));
  };
  return { paths: [...signals.keys()], cycles, signed };
}
