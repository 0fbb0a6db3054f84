# SPDX-License-Identifier: GPL-2.0

.PHONY: bench bench-docs

bench: ## every experiment, into build/bench; PARTS="a b" picks some, QUICK=1 shortens them
	@scripts/packages need build guest qemu kernel bench
	+@$(MAKE) -s tools
	@userspace/experiments/run $(if $(QUICK),--quick) $(PARTS)

bench-docs: ## put the figures of "make bench" into the manual
	@scripts/packages need bench
	@userspace/experiments/run --publish $(PARTS)

SHIM_SOURCES += userspace/experiments/%

build/experiments/compares: build/opt/userspace/experiments/compares.o $(call core,opt)
	$(call link,opt)
