# SPDX-License-Identifier: GPL-2.0

test-small-%: ## the memory of 100,000 small queues, by the kernel's own account
	+@userspace/vm/run --kernel $* --cpus 1 --repeatable --out build/results \
		--module userspace/tests/small/many \
		scripts/run-tests $(@:test-%=%) userspace/tests/small/small.sh

DEBUG_SUITES += small-6.12
