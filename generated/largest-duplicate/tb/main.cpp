// Runs a Systolith bench under Verilator, built with `--prefix Vbench`. Start it in the folder that holds tb/.
// Every register powers up at random; +verilator+seed+N chooses how. A build with --trace writes waves.vcd.
#include <memory>

#include "Vbench.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

int main(int argc, char** argv) {
  constexpr int kRandomInitialState = 2;
  const auto context = std::make_unique<VerilatedContext>();
  context->randReset(kRandomInitialState);
  context->randSeed(1);
  context->commandArgs(argc, argv);
  context->traceEverOn(VM_TRACE);
  const auto bench = std::make_unique<Vbench>(context.get());
#if VM_TRACE
  VerilatedVcdC waves;
  bench->trace(&waves, 99);
  waves.open("waves.vcd");
#endif

  bool clock = false;
  do {
    bench->aclk = clock;
    bench->eval();
#if VM_TRACE
    waves.dump(context->time());
#endif
    context->timeInc(5);
    clock = !clock;
  } while (!bench->done);

  bench->final();
  return bench->failed ? 1 : 0;
}
