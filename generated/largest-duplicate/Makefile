# Simulates largest against its golden vectors. `make` uses each simulator that is installed; Node is not needed.
IVERILOG ?= iverilog
VVP ?= vvp
VERILATOR ?= verilator

RTL := $(shell cat files.f)
INSTALLED := $(if $(shell command -v $(IVERILOG)),icarus) $(if $(shell command -v $(VERILATOR)),verilator)

.PHONY: sim icarus verilator lint clean
.DELETE_ON_ERROR:

sim: $(INSTALLED)
	$(if $(strip $(INSTALLED)),,$(error no simulator found: install Icarus Verilog or Verilator))

icarus: build/largest.vvp
	$(VVP) -N $<

verilator: build/largest.verilated
	./$<

lint:
	$(VERILATOR) --lint-only -Wall --top-module largest -f files.f

build/largest.vvp: files.f $(RTL) tb/largest_bench.v tb/largest_tb.v
	mkdir -p build
	TMP=build $(IVERILOG) -g2005 -Wall -s largest_tb -o $@ -f files.f tb/largest_bench.v tb/largest_tb.v

# CURDIR=. lets Verilator's makefile work in a folder with a space in its path.
build/largest.verilated: files.f $(RTL) tb/largest_bench.v tb/main.cpp
	rm -rf largest.objects
	mkdir -p build
	trap 'rm -rf largest.objects' EXIT && \
	$(VERILATOR) --cc --exe --prefix Vbench --x-assign unique --x-initial unique -fno-const-bit-op-tree --output-split-cfuncs 500 --output-split 100000 --top-module largest_bench \
	  --build -j 0 -MAKEFLAGS CURDIR=. -Mdir largest.objects -f files.f tb/largest_bench.v tb/main.cpp >/dev/null && \
	cp largest.objects/Vbench $@

clean:
	rm -f build/largest.vvp build/largest.verilated
