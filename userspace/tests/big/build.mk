# SPDX-License-Identifier: GPL-2.0
#
# Tests of millions of items, which are too slow under the sanitizers.

SUITES += big
SHIM_SOURCES += userspace/tests/big/%

build/tests/big/%: build/opt/userspace/tests/big/%.o \
		$(call objects,opt,$(wildcard userspace/tests/native/common/*.c)) $(call core,opt)
	$(call link,opt,-lm)

.PHONY: test-big
test-big: $(call programs,big) ## the engines with millions of items
	@$(run-tests) $^
