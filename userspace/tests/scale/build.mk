# SPDX-License-Identifier: GPL-2.0

build/tests/scale/scale: build/lib/libpqmod.a \
		$(call objects,opt,$(wildcard userspace/tests/scale/*.c userspace/tests/device/common/*.c))
	$(call link,opt)

# User-Mode Linux runs at native speed.
.PHONY: test-scale
test-scale: build/tests/scale/scale build/tests/device/fault-lifetime
test-scale: ## ten million items through the device, and a hundred loads of the module
	+@PQ_LOAD_CYCLES=100 $(call run-tests-in,uml) $^

DEBUG_SUITES += scale
