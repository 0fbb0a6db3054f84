# SPDX-License-Identifier: GPL-2.0

build/tests/converted/timerfds: build/opt/userspace/tests/converted/timerfds.o
	$(call link,opt)

.PHONY: test-converted
test-converted: tools build/tests/converted/timerfds
test-converted: ## a kernel whose own timers run on pq_timerqueue; takes 20 minutes
	+@PQ_VERBOSE=1 PQ_TEST_TIMEOUT=5400 $(run-tests) userspace/tests/converted/converted.sh
