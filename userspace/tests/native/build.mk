# SPDX-License-Identifier: GPL-2.0
#
# The engines, the queue and the timers, compiled on the shim as ordinary programs.

.PHONY: test-native test-threads test-big test-fuzz coverage

test-native: $(call programs,native) ## the engines and the queue under ASan and UBSan
	@$(run-tests) $^

test-threads: $(call programs,native/threads) ## the queue with threads, under TSan
	@$(run-tests) $^

coverage: $(call programs,native,cov) $(call programs,native/threads,cov) ## fail below 95% of engine or queue lines
	@scripts/coverage $^

native-helpers := $(wildcard userspace/tests/native/common/*.c)

# These are too slow under the sanitizers.
$(eval $(call test-rule,opt,native/big,build/tests/big,$(call objects,opt,$(native-helpers)) $(call core,opt)))

test-big: $(call programs,native/big) ## the engines with millions of items
	@$(run-tests) $^

# Other word sizes and byte orders: 32 bits, arm64, and big-endian s390x.
FLAVOURS += $(CROSS)
CC_i386 := i686-linux-gnu-gcc
CC_arm64 := aarch64-linux-gnu-gcc
CC_s390x := s390x-linux-gnu-gcc
$(foreach f,$(CROSS),$(eval CFLAGS_$f := -O2)$(eval LDFLAGS_$f := -static))
engine-tests := engine* dheap* seqheap* merge* trie* parheap*

$(foreach f,$(CROSS),$(eval test-cross-$f: \
	$(foreach T,$(or $T,$(engine-tests)),$(call programs,native,$f))))

$(CROSS:%=test-cross-%): test-cross-%:
	@scripts/run-tests --jobs $$(nproc) --under qemu-$(subst arm64,aarch64,$*) cross-$* $^

FLAVOURS += fuzz
CC_fuzz := clang
CFLAGS_fuzz := $(CFLAGS_asan) -fsanitize=fuzzer-no-link
LDFLAGS_fuzz := -fsanitize=fuzzer

build/tests/fuzz/%: build/fuzz/userspace/tests/native/fuzz/%.o $(call core,fuzz)
	$(call link,fuzz)

build/tests/fuzz/engines build/tests/fuzz/engines-shrunk: \
	$(call objects,fuzz,userspace/tests/native/fuzz/engines.c $(native-helpers))
build/tests/fuzz/timerqueue: $(call objects,fuzz,$(filter %/head.c %/reference.c,$(native-helpers)))

test-fuzz: $(addprefix build/tests/fuzz/,engines engines-shrunk timerqueue traces)
test-fuzz: ## libFuzzer on the engines, pq_timerqueue and the trace readers
	@$(run-tests) $(call tests,native/fuzz tools/pqbench/fuzz,.sh)
