// A file's operators, one after another, as the layers of a network.
import { at, cached, count, listOf, own, plural, quote } from '../../base/index.js';
import { sizeOf, type Activation, type Layer, type Network } from '../network.js';
import { LAYERS } from './operators.js';
import { adviceOn, QUANTISE, Refusal } from './refusal.js';
import { MODEL, OPERATOR, OPERATOR_CODE, OPERATORS, SUBGRAPH } from './schema.js';
import { Damage, type Table } from './table.js';
import { asActivation, tensorIn, type FileTensor } from './tensors.js';

const [MOST_OPERATORS, MOST_BYTES] = [4096, 2 ** 27];
const [SCHEMA_VERSION, LEFT_OUT] = [3, -1];

function operatorName(code: Table): string {
  // The first field could not hold more than 127, and old files have only that.
  const number = Math.max(code.scalar(OPERATOR_CODE.shortCode, 'int8'), code.scalar(OPERATOR_CODE.code, 'int32'));
  const name = OPERATORS[number] ?? `operator ${number}`;
  return name === 'CUSTOM'
    ? `CUSTOM ${quote(Buffer.from(code.bytes(OPERATOR_CODE.customName).subarray(0, 64)).toString())}`
    : name;
}

/** The network so far. */
class Graph {
  readonly tensors: Activation[] = [];
  readonly layers: Layer[] = [];
  takesFloats = false;
  /** The place of the tensor that the output is dequantised from. */
  dequantised?: number;
  /** For a tensor of the file, its place among ours. */
  readonly places = new Map<number, number>();
  #bytes = 0;

  constructor(
    private readonly tensorAt: (index: number) => FileTensor,
    private readonly ends: Readonly<Record<'input' | 'output', number>>,
  ) {}

  add(number: number, name: string, table: Table): void {
    const [inputs, [output = LEFT_OUT]] = [
      table.numbers(OPERATOR.inputs, 'int32'),
      table.numbers(OPERATOR.outputs, 'int32'),
    ];
    const activation = (which: number): readonly [number, Activation] => this.#activation(inputs[which] ?? LEFT_OUT);
    if (name === 'QUANTIZE' || name === 'DEQUANTIZE') {
      this.#convert(name, inputs[0] ?? LEFT_OUT, output);
      return;
    }
    const layerOf = own(LAYERS, name);
    if (!layerOf)
      throw new Refusal(
        `this operator is not run here. ${adviceOn(name)}\nThose that are: ${listOf(Object.keys(LAYERS))}.`,
      );
    const [[from, x], [to, y]] = [activation(0), this.#define(output, 'output')];
    const operand = (which: number): FileTensor | undefined =>
      (inputs[which] ?? LEFT_OUT) === LEFT_OUT ? undefined : this.tensorAt(at(inputs, which));
    const layer = layerOf({ table, common: { number, inputs: [from], output: to }, x, y, operand, activation });
    if (layer.inputs.includes(to)) throw new Damage('it reads its own output');
    const softmax = this.layers.find(({ operator }) => operator === 'SOFTMAX');
    if (softmax && layer.operator !== 'RESHAPE')
      throw new Refusal(
        `it comes after the softmax of layer ${softmax.number}, which is the driver's and must be last. Cut the model there.`,
      );
    this.#count('weights' in layer ? layer.weights.length : 0);
    this.layers.push(layer);
  }

  #convert(name: string, input: number, output: number): void {
    const isFloat = (index: number): boolean => this.tensorAt(index).type === 'float32';
    if (name === 'QUANTIZE' && input === this.ends.input && isFloat(input) && this.tensors.length === 0) {
      this.takesFloats = true;
      this.#define(output, 'output');
    } else if (name === 'DEQUANTIZE' && output === this.ends.output && isFloat(output)) {
      [this.dequantised] = this.#activation(input);
    } else {
      const [from, to] = [input, output].map((index) => this.tensorAt(index).type) as [string, string];
      if (from !== 'int8') asActivation(this.tensorAt(input), 'input');
      if (to === 'uint8') asActivation(this.tensorAt(output), 'output');
      throw new Refusal(
        `it turns ${from} into ${to}, and only the model's own input and output may be converted, from and to float32. ${QUANTISE}`,
      );
    }
  }

  #activation(index: number): readonly [number, Activation] {
    const [place, tensor] = [this.places.get(index), this.tensorAt(index)];
    if (place !== undefined) return [place, at(this.tensors, place)];
    if (index === this.ends.input && this.tensors.length === 0) return this.#define(index, 'input');
    asActivation(tensor, 'input');
    if (tensor.data.length > 0)
      throw new Refusal('an input of it is a constant, which is not run here. Fold that into a bias.');
    throw new Damage(`it reads tensor ${index}, which no layer before it writes`);
  }

  #define(index: number, role: string): readonly [number, Activation] {
    const tensor = asActivation(this.tensorAt(index), role);
    if (this.places.has(index)) throw new Damage(`it writes tensor ${index}, which is written already`);
    this.#count(sizeOf(tensor));
    this.places.set(index, this.tensors.length);
    return [this.tensors.push(tensor) - 1, tensor];
  }

  #count(bytes: number): void {
    if ((this.#bytes += bytes) > MOST_BYTES)
      throw new Refusal(
        `with it the weights and activations are over the limit of ${MOST_BYTES / 2 ** 20} MiB. Use a smaller model.`,
      );
  }
}

/** `onLayer` is told which layer is being read, and then that none is. */
export function graphIn(model: Table, onLayer: (label?: string) => void): Omit<Network, 'name' | 'source'> {
  const version = model.scalar(MODEL.version, 'int32');
  if (version !== SCHEMA_VERSION)
    throw new Refusal(`it has version ${version} of the schema, and only ${SCHEMA_VERSION} is read. Convert it again.`);
  const [codes, buffers] = [model.tables(MODEL.operatorCodes, 'operator code'), model.tables(MODEL.buffers, 'buffer')];
  const subgraph = model.tables(MODEL.subgraphs, 'subgraph').at(0);
  const [tensors, operators] = [
    subgraph.tables(SUBGRAPH.tensors, 'tensor'),
    subgraph.tables(SUBGRAPH.operators, 'operator'),
  ];
  const [inputs, outputs] = [subgraph.numbers(SUBGRAPH.inputs, 'int32'), subgraph.numbers(SUBGRAPH.outputs, 'int32')];
  if (operators.length > MOST_OPERATORS)
    throw new Refusal(`it has ${operators.length} operators, and the limit is ${MOST_OPERATORS}. Use a smaller model.`);
  if (inputs.length !== 1 || outputs.length !== 1)
    throw new Refusal(
      `it has ${plural(inputs.length, 'input')} and ${plural(outputs.length, 'output')}, and needs one of each. Make a model for each part.`,
    );

  const [read, ends] = [new Map<number, FileTensor>(), { input: at(inputs, 0), output: at(outputs, 0) }];
  const graph = new Graph((index) => cached(read, index, () => tensorIn(tensors.at(index), buffers)), ends);
  for (const number of count(operators.length)) {
    const table = operators.at(number);
    const name = operatorName(codes.at(table.scalar(OPERATOR.code, 'int32')));
    onLayer(`layer ${number} (${name})`);
    graph.add(number, name, table);
    onLayer();
  }
  const { layers, takesFloats, dequantised } = graph;
  const output = dequantised ?? graph.places.get(ends.output);
  if (output === undefined) throw new Damage('no layer writes its output');
  // A layer that the output does not need is left out.
  const needed = new Set([output]);
  for (const layer of layers.toReversed())
    if (needed.has(layer.output)) for (const input of layer.inputs) needed.add(input);
  const live = layers.filter((layer) => needed.has(layer.output));
  return {
    tensors: graph.tensors,
    layers: live,
    input: 0,
    output,
    takesFloats,
    givesFloats: dequantised !== undefined,
  };
}
