/* A platform for the accelerator's driver whose block is a simulation. The bench is a child process that takes its steps from
 * a pipe; templates/system-bench.v.hbs lists them. The program's memory is like a cache that is never coherent: the block
 * sees only what is cleaned, and the program only what is invalidated.
 *
 * device.h is written for each block. It includes the driver, defines DRIVER(name) and CONSTANT(NAME) to put its prefix on a
 * name, and gives the bench's BUS_BYTES, MEMORY_BASE and MEMORY_BYTES. */
#ifndef LINK_H
#define LINK_H

#include "device.h"

/* Starts the simulator that `command` names, and reads the program's view of the memory from memory.bin. */
DRIVER(platform) link_open(char **command);

/* The byte at an address of the bus. */
void *link_pointer(uint32_t address);

/* Lets the block find one object of the program's, such as a constant array, at an address of the bus. */
void link_map(const void *start, size_t bytes, uint32_t address);

/* Gives the bench a step that has no answer. */
void link_step(char letter, uint32_t first, uint32_t second, uint32_t third, uint32_t fourth);

/* Writes that view back to memory.bin, ends the simulation, and gives the status for main. */
int link_close(void);

#endif
