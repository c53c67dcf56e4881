/* Runs a chain of products through the driver, on a simulated block.
 *
 * usage: run SIMULATOR [ARGUMENT]...
 * products.txt has the number of products, the address of the room for their descriptors, and a time-out. Then it has each
 * product's members, in the order in which they are read below. */
#include <stdio.h>
#include <stdlib.h>

#include "link.h"

static FILE *file;

static uint32_t number(void) {
  long long value;
  if (!file || fscanf(file, "%lld", &value) != 1) {
    fputs("products.txt is missing or cut short\n", stderr);
    exit(2);
  }
  return (uint32_t)value;
}

static void read_product(DRIVER(product) *product) {
  product->m = number();
  product->n = number();
  product->k = number();
  product->a = link_pointer(number());
  product->a_stride = number();
  product->b = link_pointer(number());
  product->b_stride = number();
  product->c = link_pointer(number());
  product->c_stride = number();
  product->output = (DRIVER(output))number();
  product->channels = link_pointer(number());
  product->zero = (int8_t)number();
  product->min = (int8_t)number();
  product->max = (int8_t)number();
}

int main(int argc, char **argv) {
  DRIVER(device) device;
  DRIVER(platform) platform;
  DRIVER(product) *products;
  DRIVER(status) status;
  uint32_t count, room, timeout, index;
  if (argc < 2) return 2;
  file = fopen("products.txt", "r");
  count = number();
  room = number();
  timeout = number();
  products = calloc(count, sizeof *products);
  if (!products) return 2;
  for (index = 0; index < count; index++) read_product(&products[index]);

  platform = link_open(argv + 1);
  status = DRIVER(init)(&device, &platform);
  if (status == CONSTANT(OK)) status = DRIVER(run)(&device, products, count, link_pointer(room), CONSTANT(CHAIN_BYTES)(count), timeout);
  if (status != CONSTANT(OK)) printf("FAIL   the driver reports: %s\n", DRIVER(text)(status));
  free(products);
  return link_close();
}
