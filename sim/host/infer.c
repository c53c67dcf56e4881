/* Runs a model on some samples through its generated functions, on a simulated block.
 *
 * usage: infer SIMULATOR [ARGUMENT]...
 * It reads inputs.bin and writes outputs.bin. With KEEPS_ALL it also writes the whole buffer after each sample to buffers.bin.
 * job.h includes the model, defines MODEL(name) and SIZE(NAME) to put its prefix on a name, and gives the other settings. */
#include <stdio.h>

#include "link.h"
#include "job.h"

#define BYTES_OF(flag) ((FLOATS & CONSTANT(flag)) ? sizeof(float) : 1)

static float input[SIZE(INPUT_SIZE)], output[SIZE(OUTPUT_SIZE)];

static DRIVER(status) infer(DRIVER(device) *device, void *buffer) {
  if (FLOATS == 0) return MODEL(infer)(device, (const int8_t *)input, (int8_t *)output, buffer, TIMEOUT);
  if (BYTES_OF(FLOAT_INPUT) == BYTES_OF(FLOAT_OUTPUT)) return MODEL(infer_floats)(device, input, output, buffer, TIMEOUT);
  return DRIVER(run_network)(device, &MODEL(model), input, output, FLOATS, buffer, TIMEOUT);
}

int main(int argc, char **argv) {
  const DRIVER(network) *network = &MODEL(model);
  FILE *inputs = fopen("inputs.bin", "rb"), *outputs = fopen("outputs.bin", "wb"), *buffers = fopen("buffers.bin", "wb");
  void *buffer = link_pointer(BUFFER);
  DRIVER(device) device;
  DRIVER(platform) platform;
  DRIVER(status) status;
  if (argc < 2 || !inputs || !outputs || !buffers) return 2;
  platform = link_open(argv + 1);
  link_map(network->constants, network->constant_bytes, CONSTANTS);
  link_step('T', (CONSTANTS - MEMORY_BASE) / BUS_BYTES, DESCRIPTOR_WORDS, 0, 0);
  status = DRIVER(init)(&device, &platform);
  while (status == CONSTANT(OK) && fread(input, BYTES_OF(FLOAT_INPUT), SIZE(INPUT_SIZE), inputs) == SIZE(INPUT_SIZE)) {
    status = infer(&device, buffer);
    link_step('T', 0, 0, 0, 0);
    fwrite(output, BYTES_OF(FLOAT_OUTPUT), SIZE(OUTPUT_SIZE), outputs);
    if (!KEEPS_ALL) continue;
    platform.invalidate(NULL, buffer, network->buffer_bytes);
    fwrite(buffer, 1, network->buffer_bytes, buffers);
  }
  if (status != CONSTANT(OK)) printf("FAIL   the driver reports: %s\n", DRIVER(text)(status));
  if (ferror(outputs) || ferror(buffers) || fclose(outputs) != 0 || fclose(buffers) != 0) printf("FAIL   the results could not be written\n");
  return link_close();
}
