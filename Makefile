SYSTOLITH := node dist/cli/main.js
DEMO := matmul -p rows=8 -p cols=8 --protect checksum
NETWORK := examples/network/digits.tflite -p rows=4 -p cols=4 --protect checksum --name npu

.PHONY: demo demo-network test test-full test-newest bench generated build tools clean

demo: build
	$(SYSTOLITH) generate $(DEMO) -o build/demo
	$(SYSTOLITH) verify $(DEMO) --sim both
	$(SYSTOLITH) run $(DEMO) --input a=examples/data/tones.csv b=examples/data/dct.csv --output c=build/demo/spectra.csv

# The images are of the digits 0 to 9, so each row's greatest score is on the diagonal.
demo-network: build
	$(SYSTOLITH) generate $(NETWORK) -o build/npu
	$(SYSTOLITH) run $(NETWORK) --input x=examples/network/images.csv --output y=build/npu/scores.csv
	@cat build/npu/scores.csv

test: tools node_modules/.package-lock.json
	npm test

# Every test that `make test` leaves out.
test-full: tools node_modules/.package-lock.json
	npm run test:full

# Each way in which a tool is used, on the newest releases. It needs micromamba.
TOOL_TESTS := tools cli emit checkers flows/inject flows/verify flows/synth flows/run flows/judge array/dma array/pack \
  accelerator network/model designs/convolution array/gather bus faults/netlist flows/safety protect/logic-faults \
  float/designs float/protection designs/designs designs/library designs/arbiter designs/stores protect/schemes protect/self-test project/examples project/make
test-newest: build
	sh scripts/newest-tools.sh npx vitest run $(addprefix test/,$(TOOL_TESTS))

# All of them take hours. A part: make bench ONLY=cost SCHEMES=residue,tmr
bench: tools node_modules/.package-lock.json
	node bench/run.js $(ONLY)

generated: build
	node scripts/update-generated.js

build: tools node_modules/.package-lock.json
	npm run --silent build

tools:
	@sh scripts/install-tools.sh

node_modules/.package-lock.json: package-lock.json | tools
	npm ci --ignore-scripts

clean:
	rm -rf build dist
