#define _POSIX_C_SOURCE 200809L

#include "link.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The most cycles that one sleep takes. */
#define TICK 1000u

static uint8_t memory[MEMORY_BYTES];
static const void *mapped;
static uint32_t mapped_to;
static FILE *to_bench, *from_bench;
static pid_t bench;
static char line[1024];

static void stop(const char *cause) {
  perror(cause);
  exit(2);
}

/* The bench's next answer, or NULL at its end. All else that it prints is passed on. */
static const char *next_answer(void) {
  fflush(to_bench);
  while (fgets(line, sizeof line, from_bench)) {
    if (line[0] == '=') return line + 2;
    fputs(line, stdout);
    fflush(stdout);
  }
  return NULL;
}

static const char *answer(void) {
  const char *text = next_answer();
  if (!text) exit(1);
  return text;
}

void link_step(char letter, uint32_t first, uint32_t second, uint32_t third, uint32_t fourth) {
  fprintf(to_bench, "%c %x %x %x %x\n", letter, (unsigned)first, (unsigned)second, (unsigned)third, (unsigned)fourth);
}

static uint32_t ask(char letter, uint32_t number) {
  link_step(letter, number, 0, 0, 0);
  return (uint32_t)strtoul(answer(), NULL, 16);
}

static uint32_t read_register(void *context, uint32_t offset) {
  (void)context;
  return ask('R', offset);
}

static void write_register(void *context, uint32_t offset, uint32_t value) {
  (void)context;
  link_step('W', offset, value, 0xf, 0);
}

static size_t offset_of(const void *pointer) {
  return pointer == mapped ? mapped_to - MEMORY_BASE : (size_t)((const uint8_t *)pointer - memory);
}

/* Starts a step on the words that hold some bytes, and gives the first byte of those and their end. */
static void words_of(char letter, const void *start, size_t bytes, uint8_t **first, uint8_t **end) {
  const size_t offset = offset_of(start);
  const size_t from = offset / BUS_BYTES, to = (offset + bytes + BUS_BYTES - 1) / BUS_BYTES;
  link_step(letter, (uint32_t)from, (uint32_t)(to - from), 0, 0);
  *first = memory + from * BUS_BYTES;
  *end = memory + to * BUS_BYTES;
}

static void clean(void *context, const void *start, size_t bytes) {
  uint8_t *word, *end;
  int byte;
  (void)context;
  for (words_of('U', start, bytes, &word, &end); word < end; word += BUS_BYTES) {
    for (byte = BUS_BYTES - 1; byte >= 0; byte--) fprintf(to_bench, "%02x", word[byte]);
    fputc('\n', to_bench);
  }
}

static void invalidate(void *context, void *start, size_t bytes) {
  uint8_t *word, *end;
  int byte;
  (void)context;
  for (words_of('D', start, bytes, &word, &end); word < end; word += BUS_BYTES) {
    const char *digits = answer();
    for (byte = BUS_BYTES - 1; byte >= 0; byte--, digits += 2) {
      const char pair[3] = {digits[0], digits[1], '\0'};
      word[byte] = (uint8_t)strtoul(pair, NULL, 16);
    }
  }
}

static uint32_t bus_address(void *context, const void *pointer) {
  (void)context;
  return MEMORY_BASE + (uint32_t)offset_of(pointer);
}

static void sleep_until_irq(void *context) {
  (void)context;
  (void)ask('J', TICK);
}

static uint32_t cycle(void *context) {
  (void)context;
  return ask('J', 0);
}

void *link_pointer(uint32_t address) {
  return memory + (address - MEMORY_BASE);
}

void link_map(const void *start, size_t bytes, uint32_t address) {
  memcpy(link_pointer(address), start, bytes);
  mapped = start;
  mapped_to = address;
}

DRIVER(platform) link_open(char **command) {
  const DRIVER(platform) platform = {read_register, write_register, clean, invalidate, bus_address, sleep_until_irq, cycle, NULL};
  int down[2], up[2];
  FILE *file = fopen("memory.bin", "rb");
  if (!file || fread(memory, 1, sizeof memory, file) == 0 || fclose(file) != 0) stop("memory.bin");
  if (pipe(down) != 0 || pipe(up) != 0 || (bench = fork()) < 0) stop("the simulator");
  if (bench == 0) {
    if (dup2(down[0], STDIN_FILENO) >= 0 && dup2(up[1], STDOUT_FILENO) >= 0 && close(down[1]) == 0 && close(up[0]) == 0)
      execvp(command[0], command);
    stop(command[0]);
  }
  /* A bench that has failed takes no more steps, and its last words must still be read. */
  signal(SIGPIPE, SIG_IGN);
  close(down[0]);
  close(up[1]);
  to_bench = fdopen(down[1], "w");
  from_bench = fdopen(up[0], "r");
  if (!to_bench || !from_bench) stop("the simulator");
  return platform;
}

int link_close(void) {
  int status = 0;
  FILE *file = fopen("memory.bin", "wb");
  if (!file || fwrite(memory, 1, sizeof memory, file) != sizeof memory || fclose(file) != 0) stop("memory.bin");
  link_step('Z', 0, 0, 0, 0);
  while (next_answer()) continue;
  return waitpid(bench, &status, 0) == bench && status == 0 ? 0 : 1;
}
