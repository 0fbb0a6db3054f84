# SPDX-License-Identifier: GPL-2.0
#
# The test suites. Suite S is the target test-S. A part's build.mk adds its own
# to SUITES ("make test") or DEBUG_SUITES ("make test-debug").

SUITES := native threads tools kunit-uml device-6.12
DEBUG_SUITES := kunit-debug device-debug device-6.1 device-rt

# $(call tests,KIND,SUFFIX): the files of userspace/tests/KIND, or those that T names
tests = $(wildcard $(foreach t,$(or $T,*),userspace/tests/$1/$t$2))
# $(call programs,KIND[,FLAVOUR])
programs = $(patsubst userspace/%.c,build/$(if $2,$2/)%,$(call tests,$1,.c))

run-tests = scripts/run-tests --jobs $$(nproc) $(@:test-%=%)
# $(call run-tests-in,KERNEL)
run-tests-in = userspace/vm/run --kernel $1 --timeout 1800 --out build/results \
	scripts/run-tests $(@:test-%=%)

.PHONY: test test-debug test-native test-threads test-tools

test: ## set up, then run the native, KUnit and device tests
	@scripts/packages need build guest qemu kernel test
	+@scripts/run-suites $(SUITES:%=test-%)

test-debug: ## the debug, 6.1 and rt kernels, other architectures and compilers
	@scripts/packages need build guest qemu kernel test clang i386 cross
	+@scripts/run-suites $(DEBUG_SUITES:%=test-%)

test-native: $(call programs,native) ## the engines and the queue under ASan and UBSan
	@$(run-tests) $^

test-threads: $(call programs,threads) ## the queue with threads, under TSan
	@$(run-tests) $^

test-tools: tools examples ## the tools, from the shell
	@PATH="$(CURDIR)/build/bin:$$PATH" $(run-tests) $(call tests,tools,.sh)

test-kunit-%: ## the KUnit suites on kernel uml or debug
	+@$(call run-tests-in,$*) userspace/tests/kunit.sh

test-device-%: tools examples $(call programs,device) ## the device tests on any test kernel
	+@$(call run-tests-in,$*) $(call programs,device) $(call tests,device,.sh)
