# SPDX-License-Identifier: GPL-2.0

.PHONY: bench bench-docs

bench: ## every experiment, into build/bench; PARTS="a b" or PARTS=core picks some, QUICK=1 shortens them
	@scripts/packages need build guest qemu kernel bench
	+@$(MAKE) -s tools
	@userspace/experiments/run $(if $(QUICK),--quick) $(PARTS)

bench-docs: ## keep the CSV of "make bench" for the manual, and redo the README's figures
	@scripts/packages need bench
	@userspace/experiments/run --publish $(PARTS)

SHIM_SOURCES += userspace/experiments/%

build/experiments/compares: build/opt/userspace/experiments/compares.o $(call core,opt)
	$(call link,opt)

# The release's engines behind today's harness, with every symbol local but the one for pqbench.
build/experiments/release.o: module/bench/queues/bare.c $(wildcard module/bench/*.h) \
		$(call objects,opt,$(shim-sources))
	@rm -rf $(@D)/module && mkdir -p $(@D) && git archive $(RELEASE) module | tar -x -C $(@D)
	$(call step,CC) $(CC) -w -I$(@D)/module/include -I$(@D)/module \
		$(call source-flags,$<) $(CFLAGS_opt) $(MODULE_CFLAGS_opt) -r -nostdlib -o $@ $< \
		$$(find $(@D)/module/engine -name '*.c')
	@objcopy --redefine-sym bench_bare=bench_release --keep-global-symbol bench_release $@

# pqbench with one more engine, "release".
build/experiments/pqbench: build/experiments/release.o build/bin/pqbench
	$(call link,opt,$(call objects,opt,$(pqbench-sources)) $(call core,opt) \
		build/lib/libpqmod.a $(pqbench-libs),$(CXX))
