/* Calls each function of the driver, and prints what it gives. job.txt has the addresses of A, B and C, which are 9 by 9, of a
 * second C, and of the room for descriptors. Then it has 1 for the periodic test alone. */
#include <stdio.h>
#include <string.h>

#include "link.h"

#define LONG 1000000u
#define SHOW(label, status) printf("CALL %s: %s\n", label, DRIVER(text)(status))

static DRIVER(platform) real;

static uint32_t read_other_build(void *context, uint32_t offset) {
  return real.read(context, offset) ^ (offset == CONSTANT(BUILD_OFFSET));
}

static int is_right(const DRIVER(product) *product) {
  const int32_t *c = product->c;
  uint32_t i, j, k;
  for (i = 0; i < product->m; i++) {
    for (j = 0; j < product->n; j++) {
      int32_t sum = 0;
      for (k = 0; k < product->k; k++) sum += product->a[i * product->k + k] * product->b[k * product->n + j];
      if (c[i * product->n + j] != sum) return 0;
    }
  }
  return 1;
}

int main(int argc, char **argv) {
  static const double scales[] = {0, 1e-12, 0.0003, 0.5, 0.99999999999, 1, 1234.5, -1, 1e10};
  const size_t bytes = CONSTANT(CHAIN_BYTES)(2);
  unsigned a, b, c, second, place, tests_only, index;
  DRIVER(device) device;
  DRIVER(platform) other;
  DRIVER(product) products[2], odd;
  uint32_t dead = 99;
  void *room;
  FILE *file = fopen("job.txt", "r");
  if (argc < 2 || !file || fscanf(file, "%u %u %u %u %u %u", &a, &b, &c, &second, &place, &tests_only) != 6) return 2;
  real = link_open(argv + 1);
  room = link_pointer(place);
  memset(products, 0, sizeof products);
  products[0].m = products[0].n = products[0].k = 9;
  products[0].a = link_pointer(a);
  products[0].b = link_pointer(b);
  products[1] = products[0];
  products[0].c = link_pointer(c);
  products[1].c = link_pointer(second);

  SHOW("init", DRIVER(init)(&device, &real));
  SHOW("test", DRIVER(test_checkers)(&device, &dead));
  printf("CALL dead: %u\n", (unsigned)dead);
  if (tests_only) return link_close();
  SHOW("poll before a start", DRIVER(poll)(&device));
  SHOW("run", DRIVER(run)(&device, products, 2, room, bytes, LONG));
  printf("CALL after it: %d right, %d completed, %d retries\n", is_right(&products[0]) + is_right(&products[1]),
         (int)DRIVER(completed)(&device), (int)DRIVER(retries)(&device));

  SHOW("start", DRIVER(start)(&device, products, 2, room, bytes));
  SHOW("start again", DRIVER(start)(&device, products, 2, room, bytes));
  SHOW("test meanwhile", DRIVER(test_checkers)(&device, NULL));
  SHOW("short wait", DRIVER(wait)(&device, 0));
  SHOW("recover", DRIVER(recover)(&device, LONG));
  SHOW("poll", DRIVER(poll)(&device));

  link_step('F', (second - MEMORY_BASE) / BUS_BYTES, 0, 2, 0);
  (void)DRIVER(start)(&device, products, 2, room, bytes);
  SHOW("bad write", DRIVER(wait)(&device, LONG));
  printf("CALL completed: %d\n", (int)DRIVER(completed)(&device));
  SHOW("start before recovery", DRIVER(start)(&device, products, 2, room, bytes));
  SHOW("run before recovery", DRIVER(run)(&device, products, 1, room, bytes, LONG));
  SHOW("run after that", DRIVER(run)(&device, products, 1, room, bytes, LONG));
  link_step('F', (b - MEMORY_BASE) / BUS_BYTES, 3, 0, 0);
  SHOW("bad read", DRIVER(run)(&device, products, 2, room, bytes, LONG));
  link_step('F', 0, 0, 0, 0);

  odd = products[0];
  odd.c = (char *)odd.c + 1;
  SHOW("odd C", DRIVER(run)(&device, &odd, 1, room, bytes, LONG));
  odd = products[0];
  odd.c_stride = 4;
  SHOW("overlapping rows", DRIVER(run)(&device, &odd, 1, room, bytes, LONG));
  odd.c_stride = 0u - 36;
  SHOW("negative stride", DRIVER(run)(&device, &odd, 1, room, bytes, LONG));
  odd = products[0];
  odd.output = CONSTANT(INT8);
  odd.channels = room;
  SHOW("no limits", DRIVER(run)(&device, &odd, 1, room, bytes, LONG));
  odd = products[0];
  odd.k = 0;
  SHOW("no depth", DRIVER(run)(&device, &odd, 1, room, bytes, LONG));
  SHOW("no room", DRIVER(run)(&device, products, 2, room, 127, LONG));

  other = real;
  other.sleep = NULL;
  other.now = NULL;
  (void)DRIVER(init)(&device, &other);
  SHOW("too few polls", DRIVER(run)(&device, products, 1, room, bytes, 0));
  memset(products[0].c, 0, 9 * 9 * 4);
  SHOW("polled", DRIVER(run)(&device, products, 1, room, bytes, LONG));
  printf("CALL right: %d\n", is_right(&products[0]));
  other.invalidate = NULL;
  (void)DRIVER(init)(&device, &other);
  memset(products[0].c, 0, 9 * 9 * 4);
  (void)DRIVER(run)(&device, products, 1, room, bytes, LONG);
  printf("CALL right with a stale cache: %d\n", is_right(&products[0]));
  other.bus_address = NULL;
  (void)DRIVER(init)(&device, &other);
  odd = products[0];
  odd.c = (void *)(UINTPTR_MAX - 7);
  SHOW("above 4 GB", DRIVER(start)(&device, &odd, 1, room, bytes));
  other.read = read_other_build;
  SHOW("other build", DRIVER(init)(&device, &other));

  (void)DRIVER(init)(&device, &real);
  link_step('S', 0, LONG, 0, 0);
  SHOW("dead bus", DRIVER(run)(&device, products, 1, room, bytes, 500));
  for (index = 0; index < sizeof scales / sizeof *scales; index++) {
    const DRIVER(channel) channel = DRIVER(channel_of)(7, scales[index]);
    printf("SCALE %ld %ld %ld\n", (long)channel.bias, (long)channel.multiplier, (long)channel.shift);
  }
  return link_close();
}
