// Writes .tflite files, for the example and for tests. It shares nothing with the reader, and checks nothing.
import { Builder } from 'flatbuffers';

const TYPES = { float32: 0, int32: 2, uint8: 3, int16: 7, int8: 9 };
const ACTIVATIONS = { none: 0, relu: 1, relu6: 3, tanh: 4 };

const byte = (value) => ({ byte: value });
const window = ({ padding = 'same', stride: [down, across] = [1, 1] }) => [
  byte(padding === 'same' ? 0 : 1),
  across,
  down,
];
const fused = ({ activation = 'none' }) => byte(ACTIVATIONS[activation]);
const dilations = ({ dilation: [down, across] = [1, 1] }) => [across, down];
const pool = (options) => [5, [...window(options), options.kernel[1], options.kernel[0], fused(options)]];

/** Each operator's code, and a function that gives the type and the fields of its options. */
const OPERATORS = {
  ADD: [0, (options) => [11, [fused(options)]]],
  AVERAGE_POOL_2D: [1, pool],
  CONV_2D: [3, (options) => [1, [...window(options), fused(options), ...dilations(options)]]],
  DEPTHWISE_CONV_2D: [
    4,
    (options) => [2, [...window(options), options.multiplier ?? 1, fused(options), ...dilations(options)]],
  ],
  DEQUANTIZE: [6],
  FULLY_CONNECTED: [9, (options) => [8, [fused(options), byte(options.weightsFormat ?? 0)]]],
  MAX_POOL_2D: [17, pool],
  RESHAPE: [22],
  SOFTMAX: [25, ({ beta = 1 }) => [9, [{ float: beta }]]],
  CUSTOM: [32],
  MEAN: [40],
  QUANTIZE: [114],
  GELU: [150],
};

/** A table is a list of its fields. A number is an int32, a typed array is a vector, and `tables` is a vector of tables. */
function put(builder, fields) {
  const vector = (bytes, length, size) => {
    builder.startVector(size, length, 16);
    for (let place = bytes.length - 1; place >= 0; place--) builder.writeInt8(bytes[place]);
    return builder.endVector();
  };
  const offsets = fields.map((field) => {
    if (typeof field === 'string') return builder.createString(field);
    if (Array.isArray(field)) return put(builder, field);
    if (ArrayBuffer.isView(field))
      return vector(
        new Int8Array(field.buffer, field.byteOffset, field.byteLength),
        field.length,
        field.BYTES_PER_ELEMENT,
      );
    if (!field?.tables) return undefined;
    const tables = field.tables.map((table) => put(builder, table));
    builder.startVector(4, tables.length, 4);
    for (const table of tables.toReversed()) builder.addOffset(table);
    return builder.endVector();
  });
  builder.startObject(fields.length);
  fields.forEach((field, number) => {
    if (offsets[number] !== undefined) builder.addFieldOffset(number, offsets[number], 0);
    else if (typeof field === 'number') builder.addFieldInt32(number, field, null);
    else if (field?.byte !== undefined) builder.addFieldInt8(number, field.byte, null);
    else if (field?.float !== undefined) builder.addFieldFloat32(number, field.float, null);
  });
  return builder.endObject();
}

/**
 * A tensor is { shape, type, scale, zero, axis, data }, where `scale` may be a list. An operator is { operator, inputs, output }
 * and its options, where an input that is undefined is left out.
 */
export function tfliteOf({
  operators,
  inputs = [operators[0].inputs[0]],
  outputs = [operators.at(-1).output],
  version = 3,
}) {
  const tensors = [
    ...new Set([...inputs, ...operators.flatMap((one) => [...one.inputs, one.output]), ...outputs]),
  ].filter(Boolean);
  const [constants, names] = [
    tensors.filter(({ data }) => data),
    [...new Set(operators.map(({ operator }) => operator))],
  ];
  const placesOf = (list) => Int32Array.from(list, (tensor) => tensors.indexOf(tensor));
  const tensorTable = (tensor, place) => {
    const { shape, type = 'int8', scale, zero = 0, axis = 0 } = tensor;
    const scales = Float32Array.from([scale ?? []].flat());
    const quantisation = [null, null, scales, BigInt64Array.from(scales, () => BigInt(zero)), null, null, axis];
    return [Int32Array.from(shape), byte(TYPES[type]), constants.indexOf(tensor) + 1, `tensor_${place}`, quantisation];
  };
  const operatorTable = (one) => {
    const [type = 0, options] = OPERATORS[one.operator][1]?.(one) ?? [];
    return [names.indexOf(one.operator), placesOf(one.inputs), placesOf([one.output]), byte(type), options];
  };
  const codeTable = (name) => [
    byte(Math.min(127, OPERATORS[name][0])),
    name === 'CUSTOM' ? 'my-op' : null,
    1,
    OPERATORS[name][0],
  ];
  const subgraph = [
    { tables: tensors.map(tensorTable) },
    placesOf(inputs),
    placesOf(outputs),
    { tables: operators.map(operatorTable) },
  ];
  const buffers = [[], ...constants.map(({ data }) => [new Uint8Array(data.buffer, data.byteOffset, data.byteLength)])];
  const builder = new Builder();
  builder.finish(
    put(builder, [version, { tables: names.map(codeTable) }, { tables: [subgraph] }, null, { tables: buffers }]),
    'TFL3',
  );
  return Buffer.from(builder.asUint8Array());
}
