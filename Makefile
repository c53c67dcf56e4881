SYSTOLITH := node dist/cli/main.js
DEMO := matmul -p rows=8 -p cols=8 --protect checksum

.PHONY: demo test bench generated build tools clean

demo: build
	$(SYSTOLITH) generate $(DEMO) -o build/demo
	$(SYSTOLITH) verify $(DEMO) --sim both
	$(SYSTOLITH) run $(DEMO) --input a=examples/data/tones.csv b=examples/data/dct.csv --output c=build/demo/spectra.csv

test: tools node_modules/.package-lock.json
	npm test

# All of them take hours. A part: make bench ONLY=cost SCHEMES=residue,tmr
bench: build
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
