# SPDX-License-Identifier: GPL-2.0

.PHONY: planted-module test-planted

planted-module:
	@mkdir -p build/kernel/planted
	@ln -sfr userspace/tests/planted/Kbuild userspace/tests/planted/planted.c build/kernel/planted
	+@kernel=$$(userspace/vm/kernel debug) && \
		$(MAKE) -C "$$kernel/build" M='$(CURDIR)/build/kernel/planted'

test-planted: planted-module ## prove that each kind of kernel bug fails a debug run
	@$(run-tests) userspace/tests/planted/planted.sh
