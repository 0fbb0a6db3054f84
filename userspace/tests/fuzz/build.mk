# SPDX-License-Identifier: GPL-2.0
#
# libFuzzer targets: build/tests/fuzz/NAME from userspace/tests/fuzz/NAME.c and
# the objects that it names here.

DEBUG_SUITES += fuzz
FLAVOURS += fuzz
CC_fuzz := clang
CFLAGS_fuzz := $(CFLAGS_asan) -fsanitize=fuzzer-no-link
LDFLAGS_fuzz := -fsanitize=fuzzer

build/tests/fuzz/%: build/fuzz/userspace/tests/fuzz/%.o
	$(call link,fuzz)

build/tests/fuzz/traces: $(call objects,fuzz,$(text-sources) \
	$(addprefix userspace/pqbench/trace/,convert event history idmap))

SHIM_SOURCES += userspace/tests/fuzz/engines% userspace/tests/fuzz/timerqueue.c
build/tests/fuzz/engines build/tests/fuzz/engines-shrunk: $(call core,fuzz) \
	$(call objects,fuzz,userspace/tests/fuzz/engines.c $(wildcard userspace/tests/native/common/*.c))
build/tests/fuzz/timerqueue: $(call core,fuzz) \
	$(call objects,fuzz,$(addprefix userspace/tests/native/common/,head reference))

.PHONY: test-fuzz
test-fuzz: $(addprefix build/tests/fuzz/,engines engines-shrunk timerqueue traces)
test-fuzz: ## libFuzzer on the engines, pq_timerqueue and the trace readers
	@$(run-tests) $(call tests,fuzz,.sh)
