# SPDX-License-Identifier: GPL-2.0
#
# The test suites. Suite S is the target test-S. A part's build.mk adds its own
# to SUITES ("make test") or DEBUG_SUITES ("make test-debug").

CROSS := i386 arm64 s390x
SUITES := native threads tools device-6.12
DEBUG_SUITES := threads $(CROSS:%=cross-%) compat musl-uml device-6.1 device-rt device-new qdisc-new

# $(call tests,KIND,SUFFIX): the files of userspace/tests/KIND, or those that T names
tests = $(wildcard $(foreach t,$(or $T,*),userspace/tests/$1/$t$2))
# $(call programs,KIND[,FLAVOUR])
programs = $(patsubst userspace/%.c,build/$(if $2,$2/)%,$(call tests,$1,.c))

run-tests = scripts/run-tests --jobs $$(nproc) $(@:test-%=%)
# $(call run-tests-in,KERNEL)
run-tests-in = PQ_TARGETS='$(filter build/%,$^)' \
	userspace/vm/run --kernel $1 --timeout 1800 --repeatable --out build/results \
	$(if $(filter-out 6.12 uml%,$1),--cpus $(guest-cpus)) scripts/run-tests $(@:test-%=%)
# A guest with more CPUs than the host spends its time spinning on their locks.
guest-cpus = $(or $(filter 2 3,$(shell nproc)),$(if $(filter 1,$(shell nproc)),2,4))

# The tools do the same on every kernel, so only 6.12 runs their scripts, unless T names them.
# Timer events do change, so the newest kernels record them too.
kernel-scripts := interrupts symbols trace
device-scripts = $(if $(or $T,$(filter 6.12,$1)),$(call tests,device,.sh), \
	$(kernel-scripts:%=userspace/tests/device/%.sh) \
	$(if $(filter %new,$1),userspace/tests/device/record.sh) \
	$(if $(filter debug,$1),userspace/tests/kunit.sh))

# Guests leave CPUs idle, so the suites that need none run beside them. Those that
# need a kernel built come last, so that it builds meanwhile.
on-host := lint docs coverage $(addprefix test-,layout native threads big tools cross-% \
	fuzz models timer-model builds install)
run-suites = scripts/run-suites --kernels '$1' --meanwhile '$(filter $(on-host),$2)' \
	$(filter-out $(on-host) %-debug %-uml test-setup,$2) \
	$(filter %-debug,$2) $(filter %-uml test-setup,$2)
# The two lanes must not build the same file at once.
build-shared = $(MAKE) -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(nproc)) -k \
	tools examples $(call programs,device) || :

suites = $(SUITES:%=test-%) test-kunit-uml test-setup
new-suites := $(foreach k,new arm64,test-device-$k test-qdisc-$k) test-kunit-uml-new \
	test-setup-new
debug-suites = test-device-debug $(DEBUG_SUITES:%=test-%)

.PHONY: check test test-debug test-all test-new test-native test-threads test-tools test-compat coverage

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

test-native: $(call programs,native) ## the engines and the queue under ASan and UBSan
	@$(run-tests) $^

test-threads: $(call programs,threads) ## the queue with threads, under TSan
	@$(run-tests) $^

test-tools: tools examples ## the tools, from the shell
	@PATH="$(CURDIR)/build/bin:$$PATH" $(run-tests) $(call tests,tools,.sh)

test-kunit-%: ## the KUnit suites on kernel uml, uml-new or debug
	+@$(call run-tests-in,$*) userspace/tests/kunit.sh

test-device-%: tools examples $(call programs,device) ## the device tests on any test kernel
	+@$(call run-tests-in,$*) $(call programs,device) $(call device-scripts,$*)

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

compat-tests := abi arguments items fault-buffers fuzz uring leases snapshots

test-compat: $(foreach T,$(or $T,$(compat-tests)),$(call programs,device,i386))
test-compat: ## the device's ABI from 32-bit programs
	+@$(call run-tests-in,6.12) $^

# Another C library. Of the system's headers it may see only the kernel's.
FLAVOURS += musl
CC_musl := musl-gcc
CFLAGS_musl := -O2 -idirafter build/musl/include
musl-programs := $(foreach T,$(or $T,blocking items leases names signals waiters), \
	$(call programs,device,musl))

test-musl-%: build/tests/pqctl/rival.so ## the library and pqctl with musl, and whether the tc plug-in compiles
	@scripts/packages need musl
	@mkdir -p build/musl/include
	@ln -sf /usr/include/linux /usr/include/asm-generic \
		/usr/include/$$($(CC) -print-multiarch)/asm build/musl/include
	+@$(MAKE) build/musl/bin/pqctl $(musl-programs)
	+@PQ_TOOLS=build/musl/bin $(call run-tests-in,$*) $(musl-programs) \
		$(if $T,,$(addprefix userspace/tests/,device/pqctl.sh pqctl/saving.sh pqctl/times.sh))
	+@$(MAKE) $(call objects,musl,$(wildcard userspace/tc/*.c))

coverage: $(call programs,native,cov) $(call programs,threads,cov) ## fail below 95% of engine or queue lines
	@scripts/coverage $^
