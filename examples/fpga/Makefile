# A protected 2×2 array on an iCE40 UP5K. `make` simulates the netlist and builds the bitstream.
.PHONY: all sim clean
.DELETE_ON_ERROR:
all: sim build/top.bin

CORES := mm
mm.flags := matmul -p rows=2 -p cols=2 --protect checksum --dma 32 --name mm
mm.with := snippet
# In a copy of this folder: make SYSTOLITH_MK=node_modules/systolith/sim/systolith.mk
SYSTOLITH_MK ?= ../../sim/systolith.mk
include $(SYSTOLITH_MK)

# Newer Yosys leaves $scopeinfo cells, which nextpnr before 0.7 tries to place.
build/top.json: top.v serial_tx.v a.hex b.hex build/mm/manifest.json
	yosys -q -l build/yosys.log -p 'read_verilog -Ibuild/mm top.v serial_tx.v build/mm/rtl/*.v' \
	  -p 'synth_ice40 -dsp -top top; delete t:$$scopeinfo; write_json $@'

build/top.asc: build/top.json pins.pcf
	nextpnr-ice40 -q -l build/nextpnr.log --up5k --package sg48 --freq 12 --json $< --pcf pins.pcf --asc $@

build/top.bin: build/top.asc
	icepack $< $@

# The cells that were placed, with Yosys's own models of them.
build/netlist.v: build/top.json
	yosys -q -p 'read_json $<; splitnets; write_verilog -noattr $@; write_file build/cells.v +/ice40/cells_sim.v'

sim: build/netlist.v
	iverilog -g2012 -DNO_ICE40_DEFAULT_ASSIGNMENTS -s top_tb -o build/netlist.vvp top_tb.v $< build/cells.v
	vvp -N build/netlist.vvp

clean:
	rm -rf build
