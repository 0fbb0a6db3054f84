# SPDX-License-Identifier: GPL-2.0

.PHONY: test-sample

test-sample: tools modules-6.12 ## build the example module outside the tree, and load it
	@$(run-tests) userspace/tests/sample/idle.sh

SUITES += sample
