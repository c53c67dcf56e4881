# Simulates mm against its golden vectors. `make` uses each simulator that is installed; Node is not needed.
IVERILOG ?= iverilog
VVP ?= vvp
VERILATOR ?= verilator

RTL := $(shell cat files.f)
INSTALLED := $(if $(shell command -v $(IVERILOG)),icarus) $(if $(shell command -v $(VERILATOR)),verilator)

.PHONY: sim icarus verilator lint clean
.DELETE_ON_ERROR:

sim: $(INSTALLED)
	$(if $(strip $(INSTALLED)),,$(error no simulator found: install Icarus Verilog or Verilator))

icarus: build/mm.vvp
	$(VVP) -N $<

verilator: build/mm.verilated
	./$<

lint:
	$(VERILATOR) --lint-only -Wall --top-module mm -f files.f

build/mm.vvp: files.f $(RTL) tb/mm_bench.v tb/mm_tb.v
	mkdir -p build
	$(IVERILOG) -g2005 -Wall -s mm_tb -o $@ -f files.f tb/mm_bench.v tb/mm_tb.v

# Built elsewhere, because Verilator refuses a folder with a space in its path.
build/mm.verilated: files.f $(RTL) tb/mm_bench.v tb/main.cpp
	mkdir -p build
	objects=$$(mktemp -d) && trap 'rm -rf "$$objects"' EXIT && cp tb/main.cpp "$$objects" && \
	$(VERILATOR) --cc --exe --prefix Vbench --x-assign unique --x-initial unique -fno-const-bit-op-tree --output-split-cfuncs 500 --output-split 100000 --top-module mm_bench \
	  --build -j 0 -Mdir "$$objects" -f files.f tb/mm_bench.v "$$objects/main.cpp" >/dev/null && cp "$$objects/Vbench" $@

clean:
	rm -f build/mm.vvp build/mm.verilated
