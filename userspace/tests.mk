# SPDX-License-Identifier: GPL-2.0
#
# Which suites run when. Suite S is the target test-S, in the build.mk of its folder.

CROSS := i386 arm64 s390x
SUITES := native threads tools device-6.12 big manual-6.12 parallel pqctl-uml qdisc-uml sample layout
# Most of the oldest release's cases live on in the last one's, so one CPU will do for it.
DEBUG_SUITES := threads $(CROSS:%=cross-%) compat musl-uml device-6.1 device-rt device-new qdisc-new \
	fuzz install models release-6.12 oldest-uml scale-6.12 builds small-6.12 timer-model

# $(call tests,FOLDERS,SUFFIX): the files in those folders of userspace/tests, or those that T names
tests = $(wildcard $(foreach t,$(or $T,*),$(1:%=userspace/tests/%/$t$2)))
# $(call programs,FOLDER[,FLAVOUR]): what its .c files become
programs = $(patsubst userspace/tests/$1/%.c,build/$(if $2,$2/)tests/$(notdir $1)/%,$(call tests,$1,.c))

run-tests = scripts/run-tests --jobs $$(nproc) $(@:test-%=%)
# $(call run-tests-in,KERNEL)
run-tests-in = PQ_TARGETS='$(filter build/%,$^)' \
	userspace/vm/run --kernel $1 --timeout 1800 --repeatable --out build/results \
	$(if $(filter-out 6.12 uml%,$1),--cpus $(guest-cpus)) scripts/run-tests $(@:test-%=%)
# A guest with more CPUs than the host spends its time spinning on their locks.
guest-cpus = $(or $(filter 2 3,$(shell nproc)),$(if $(filter 1,$(shell nproc)),2,4))

# Guests leave CPUs idle, so the suites that need none run beside them. Those that
# need a kernel built come last, so that it builds meanwhile.
on-host := lint docs coverage $(addprefix test-,layout native threads big tools cross-% \
	fuzz models timer-model builds install)
run-suites = scripts/run-suites --kernels '$1' --meanwhile '$(filter $(on-host),$2)' \
	$(filter-out $(on-host) %-debug %-uml test-setup,$2) \
	$(filter %-debug,$2) $(filter %-uml test-setup,$2)
# The two lanes must not build the same file at once.
build-shared = $(MAKE) -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(nproc)) -k \
	tools examples $(call programs,guest/device) || :

suites = $(SUITES:%=test-%) test-kunit-uml test-setup
new-suites := $(foreach k,new arm64,test-device-$k test-qdisc-$k) test-kunit-uml-new \
	test-setup-new
debug-suites = test-device-debug $(DEBUG_SUITES:%=test-%)

.PHONY: check test test-debug test-all test-new

check: ## the suites that need no guest and take a minute, to run after each edit
	@scripts/packages need build test
	+@scripts/run-suites test-layout test-native test-threads test-tools

test: ## set up, then run the native, KUnit and device tests
	@scripts/packages need build guest qemu kernel test
	+@$(build-shared)
	+@$(call run-suites,uml,$(suites))

test-debug: ## the debug, 6.1, rt and newest kernels, other architectures, compilers and musl
	@scripts/packages need build guest qemu kernel test clang i386 cross musl new
	+@$(build-shared)
	+@$(call run-suites,uml debug,$(debug-suites))

test-all: ## lint, docs, coverage, and each suite of test and test-debug once
	@scripts/packages need build guest qemu kernel test clang i386 cross musl new lint docs coverage
	+@$(build-shared)
	+@$(call run-suites,uml debug,lint docs coverage $(suites) $(filter-out $(suites),$(debug-suites)))

test-new: ## the device, the qdisc and KUnit on Debian's newest kernel, on x86-64 and arm64
	@scripts/packages need build guest qemu kernel test new arm64
	+@$(call run-suites,uml-new,$(new-suites))
