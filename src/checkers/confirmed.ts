import { cached, get } from '../base/index.js';
import { asReplica, concat, LOW, module, uint, type Bit, type Builder, type Module, type Value } from '../hdl/index.js';

const REGISTERS = new Map<number, Module>();

function findingsRegister(width: number): Module {
  const [type, about] = [
    uint(width),
    'One of two copies of some findings. An alarm needs both, so a flip raises none.',
  ];
  return cached(REGISTERS, width, () =>
    asReplica(
      module(`findings_${width}`, { found: type }, ({ found }, m) => ({ kept: m.register('found', type).set(found) }), {
        role: 'checker',
        about,
      }),
    ),
  );
}

/** Some bits a cycle later, each high only if both of its registers are. So no flip raises one. */
export function storedTwice(m: Builder, name: string, bits: readonly Bit[]): Value {
  const found = concat(bits).named(`${name}_found`);
  const copy = (label: string): Value =>
    get(m.instance(`${name}_${label}`, findingsRegister(bits.length)).link({ found }).outputs, 'kept');
  return copy('x').and(copy('y'));
}

/** Whether any of some findings was high in the cycle before. It is for a core that may raise no false alarm. */
export function confirmed(m: Builder, name: string, findings: readonly Bit[]): Bit {
  const possible = findings.filter(({ node }) => node.kind !== 'constant' || node.value !== 0n);
  return possible.length === 0 ? LOW : storedTwice(m, name, possible).any();
}
