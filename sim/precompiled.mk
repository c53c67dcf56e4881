# Read after Vbench.mk. Parsing Verilator's headers is most of the work of compiling a small model, so it is done once.
# GCC falls back on the plain header if the precompiled one does not suit it. Clang would fail, so it goes without.
ifeq ($(findstring clang,$(shell $(CXX) --version)),)
# A large model is compiled in pieces, for which a later Verilator precompiles a header of its own.
PRECOMPILED_FOR := main.o Vbench__ALL.o $(if $(wildcard Vbench__pch.h),,$(VK_FAST_OBJS))
$(PRECOMPILED_FOR): private CPPFLAGS += -include runtime.h
$(PRECOMPILED_FOR): | runtime.h runtime.h.gch

runtime.h:
	printf '#include "%s"\n' verilated.h verilated_dpi.h verilated_syms.h >$@

runtime.h.gch: | runtime.h
	$(CXX) $(CXXFLAGS) $(CPPFLAGS) $(OPT_FAST) -x c++-header -o $@ runtime.h
endif
