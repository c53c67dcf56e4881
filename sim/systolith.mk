# Rules for sweeps and cores, for GNU Make. docs/sweeps.md and docs/regression.md explain them.
#
#   SWEEPS := sizes
#   sizes.flags := matmul -p rows,cols=4,8 --protect none,checksum
#   CORES := mm
#   mm.flags := my-array.ts --protect checksum
#   include node_modules/systolith/sim/systolith.mk
#
# Flags are expanded once and go to the shell as they are. No name of a design or a file enters a rule.

systolith_home := $(dir $(lastword $(MAKEFILE_LIST)))..
SYSTOLITH ?= node $(systolith_home)/dist/cli/main.js
SYSTOLITH_BUILD ?= build

.PHONY: systolith sweeps cores verify-cores check-cores systolith-always
systolith: sweeps cores
sweeps: $(SWEEPS)
cores: $(CORES)
verify-cores: $(CORES:=/verify)
check-cores: $(CORES:=/check)

define systolith_folder
$1.out ?= $(SYSTOLITH_BUILD)/$1
$$(if $$(value $1.flags),,$$(error $1.flags is not set))
$$(if $$(filter 1,$$(words $$($1.out))),,$$(error $1.out must be one word, since Make cannot name other targets))
endef

# The survey builds every point, and dates a .due stamp now for those whose content has no result.
# It runs under make -n too, so that what is shown is what would be done.
define systolith_sweep
$1.command = $$(SYSTOLITH) sweep $$($1.flags) -o $$($1.out)
$1.points := $$(shell $$($1.command) --list || echo +none)
$1.stamps := $$($1.out)/.make
.PHONY: $1 $1/+survey $$(addprefix $1/,$$($1.points))
$1: $$($1.stamps)/+results.done
$$(addprefix $1/,$$($1.points)): $1/%: $$($1.stamps)/%.done
	@$$($1.command) --make +verdict:$$*
$1/+survey:
	+@$$($1.command) --make +survey
$$(patsubst %,$$($1.stamps)/%.due,$$($1.points) +results): $1/+survey
	+@:
$$(patsubst %,$$($1.stamps)/%.done,$$($1.points) +results): $$($1.stamps)/%.done: $$($1.stamps)/%.due
	@$$($1.command) --make $$* && touch $$@
$$($1.stamps)/+results.done: | $$(patsubst %,$$($1.stamps)/%.done,$$($1.points))
$$(addprefix $$($1.out)/,results.csv results.json report.html): $$($1.stamps)/+results.done
	@:
endef

# generate leaves alone each file that is right, so the manifest is new only when the core is.
# Whatever fails takes the JUnit file with it, or CI would show the passes of an earlier run.
define systolith_core
$1.stamps := $(SYSTOLITH_BUILD)/.make/$1
$1.junit := $(SYSTOLITH_BUILD)/$1.xml
$1.generate = $$(SYSTOLITH) generate $$($1.flags) $$(addprefix --with ,$$($1.with)) -o $$($1.out)
.PHONY: $1 $1/verify $1/check
$1: $$($1.out)/manifest.json
$$($1.out)/manifest.json: systolith-always
	@$$($1.generate) >/dev/null || { rm -f $$($1.junit); exit 1; }
$1/check:
	@$$($1.generate) --check
$1/verify: $$($1.stamps).passed
$$($1.stamps).how: systolith-always
	@mkdir -p $$(@D)
	@{ printf '%s\n' $$($1.verify) && $$(SYSTOLITH) doctor; } >$$@.new
	@if test -e $$($1.junit) && cmp -s $$@.new $$@; then rm $$@.new; else mv $$@.new $$@; fi
$$($1.stamps).passed: $$($1.out)/manifest.json $$($1.stamps).how
	@rm -f $$@ $$($1.junit)
	@$$(SYSTOLITH) verify $$($1.flags) $$($1.verify) --rtl $$($1.out)/rtl --junit $$($1.junit) && touch $$@
endef

$(foreach name,$(SWEEPS) $(CORES),$(eval $(call systolith_folder,$(name))))
$(foreach name,$(SWEEPS),$(eval $(call systolith_sweep,$(name))))
$(foreach name,$(CORES),$(eval $(call systolith_core,$(name))))
