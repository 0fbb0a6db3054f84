# SPDX-License-Identifier: GPL-2.0
#
# What needs a running kernel, and the tests of the guests and the runner themselves.

guest := userspace/tests/guest
device-helpers := $(call objects,opt,$(wildcard $(guest)/device/common/*.c)) build/lib/libpqmod.a

.PHONY: test-compat test-parallel test-setup test-setup-new test-converted planted-module test-planted

test-kunit-%: ## the KUnit suites on kernel uml, uml-new or debug
	+@$(call run-tests-in,$*) $(guest)/kunit.sh

# The tools do the same on every kernel, so only 6.12 runs their scripts, unless T names them.
# Timer events do change, so the newest kernels record them too.
device-scripts = $(if $(or $T,$(filter 6.12,$1)), \
	$(call by-name,$(call tests,guest/device tools/pqbench/guest,.sh) \
		$(filter %/pqctl.sh,$(call tests,tools/pqctl/guest,.sh))), \
	$(addprefix $(guest)/device/,interrupts.sh symbols.sh trace.sh) \
	$(if $(filter %new,$1),userspace/tests/tools/pqbench/guest/record.sh) \
	$(if $(filter debug,$1),$(guest)/kunit.sh))
by-name = $(foreach name,$(sort $(notdir $1)),$(filter %/$(name),$1))

test-device-%: tools examples $(call programs,guest/device) ## the device tests on any test kernel
	+@$(call run-tests-in,$*) $(call programs,guest/device) $(call device-scripts,$*)

compat-tests := abi arguments items fault-buffers fuzz uring leases snapshots

test-compat: $(foreach T,$(or $T,$(compat-tests)),$(call programs,guest/device,i386))
test-compat: ## the device's ABI from 32-bit programs
	+@$(call run-tests-in,6.12) $^

test-parallel: tools build/tests/device/parheap ## the parallel heap through /dev/pq, on 8 CPUs
	+@userspace/vm/run --cpus 8 --repeatable --out build/results \
		scripts/run-tests parallel build/tests/device/parheap

$(eval $(call test-rule,opt,guest,build/tests/scale,$(device-helpers)))
.PRECIOUS: build/tests/scale/%

test-scale-%: build/tests/scale/scale build/tests/device/fault-lifetime ## 10^7 items, and 100 loads of the module
	+@PQ_LOAD_CYCLES=100 $(call run-tests-in,$*) $^

test-small-%: ## the memory of 100,000 small queues, by the kernel's own account
	+@userspace/vm/run --kernel $* --cpus 1 --repeatable --out build/results \
		--module $(guest)/small/many scripts/run-tests $(@:test-%=%) $(guest)/small/small.sh

# The qdisc's behaviour is the same on every kernel. What is not, locks and memory, is in
# device/qdisc.c.
$(eval $(call test-rule,opt,guest/qdisc,build/tests/qdisc,$(device-helpers)))
build/tests/device/qdisc: $(call objects,opt,$(wildcard $(guest)/qdisc/common/*.c))
.PRECIOUS: build/tests/qdisc/%

test-qdisc-%: tools $(call programs,guest/qdisc) ## pqnetem beside netem, on any test kernel
	+@PQ_SOURCE=$$(userspace/vm/kernel source) && export PQ_SOURCE && \
		$(call run-tests-in,$*) $(call programs,guest/qdisc) $(call tests,guest/qdisc,.sh)

test-manual-%: tools examples modules-% ## every example of the README and the manual; T picks pages
	+@PQ_GUEST=$* PQ_PAGES='$T' $(run-tests) $(guest)/manual/examples.py \
		$(if $T,,$(guest)/manual/checker.sh)

RELEASE := 1d5ed8ad8a811a7d14adef8bb0bc1cc6662bf8c1
OLDEST_RELEASE := 75a6dba45de62614cd86671a57247a23aca3100f
run-release = $(guest)/release/run $(@:test-%=%) $1 $* $(foreach t,$T,'$t')

test-release-%: tools ## the last release's device tests, examples and sample on today's module
	+@$(call run-release,$(RELEASE))

test-oldest-%: tools ## the same for the oldest release
	+@$(call run-release,$(OLDEST_RELEASE))

test-setup: tools modules-uml modules-6.12
	@$(run-tests) $(addprefix $(guest)/setup/,vm.sh runner.sh archive.sh)

test-setup-new:
	+@$(run-tests) $(guest)/setup/newest.sh

planted-module:
	@mkdir -p build/kernel/planted
	@ln -sfr $(guest)/planted/Kbuild $(guest)/planted/planted.c build/kernel/planted
	+@kernel=$$(userspace/vm/kernel debug) && \
		$(MAKE) -C "$$kernel/build" M='$(CURDIR)/build/kernel/planted'

test-planted: planted-module ## prove that each kind of kernel bug fails a debug run
	@$(run-tests) $(guest)/planted/planted.sh

$(eval $(call test-rule,opt,guest/converted,build/tests/converted))

test-converted: tools build/tests/converted/timerfds
test-converted: ## a kernel whose own timers run on pq_timerqueue; takes 25 minutes
	+@PQ_VERBOSE=1 PQ_TEST_TIMEOUT=5400 $(run-tests) $(guest)/converted/converted.sh
