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
	TMP=build $(IVERILOG) -g2005 -Wall -s mm_tb -o $@ -f files.f tb/mm_bench.v tb/mm_tb.v

# CURDIR=. lets Verilator's makefile work in a folder with a space in its path.
build/mm.verilated: files.f $(RTL) tb/mm_bench.v tb/main.cpp
	rm -rf mm.objects
	mkdir -p build
	trap 'rm -rf mm.objects' EXIT && \
	$(VERILATOR) --cc --exe --prefix Vbench --x-assign unique --x-initial unique -fno-const-bit-op-tree --output-split-cfuncs 500 --output-split 100000 --top-module mm_bench \
	  --build -j 0 -MAKEFLAGS CURDIR=. -Mdir mm.objects -f files.f tb/mm_bench.v tb/main.cpp >/dev/null && \
	cp mm.objects/Vbench $@

clean:
	rm -f build/mm.vvp build/mm.verilated
