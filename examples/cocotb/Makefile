# Drives a protected layer from Python, with cocotb 2. `make` uses Icarus, and `make SIM=verilator` Verilator.
.PHONY: sim clean
SIM ?= icarus
sim: build/layer/manifest.json
	python3 test_layer.py $(SIM)

CORES := layer
layer.flags := matmul -p bias=true -p shift=8 -p outWidth=8 --protect checksum --bus axi-lite --constants bias --name layer
# In a copy of this folder: make SYSTOLITH_MK=node_modules/systolith/sim/systolith.mk
SYSTOLITH_MK ?= ../../sim/systolith.mk
include $(SYSTOLITH_MK)

clean:
	rm -rf build
