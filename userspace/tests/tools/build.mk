# SPDX-License-Identifier: GPL-2.0
#
# pqctl and pqbench, a folder each. What needs the module is in that folder's guest/.

.PHONY: test-tools

test-tools: tools examples ## the tools, from the shell
	@PATH="$(CURDIR)/build/bin:$$PATH" $(run-tests) $(call tests,tools/pqbench tools/pqctl,.sh)

build/tests/fuzz/traces: $(call objects,fuzz,userspace/tests/tools/pqbench/fuzz/traces.c \
		$(text-sources) $(addprefix userspace/pqbench/trace/,convert event history idmap))
	$(call link,fuzz)

FLAGS_userspace/tests/tools/pqctl/guest/ := -fPIC

build/tests/pqctl/%.so: build/opt/userspace/tests/tools/pqctl/guest/%.o
	$(call link,opt,-shared)

# These start many programs and fill large queues, which takes too long under emulation.
# pqctl.sh does neither, and runs with the device's tests.
test-pqctl-%: tools $(addprefix build/tests/pqctl/,rival.so crash.so) ## pqctl's input, jobs and dumps
	+@$(call run-tests-in,$*) $(filter-out %/pqctl.sh,$(call tests,tools/pqctl/guest,.sh))

# Another C library. Of the system's headers it may see only the kernel's.
FLAVOURS += musl
CC_musl := musl-gcc
CFLAGS_musl := -O2 -idirafter build/musl/include
musl-programs := $(foreach T,$(or $T,blocking items leases names signals waiters), \
	$(call programs,guest/device,musl))

test-musl-%: build/tests/pqctl/rival.so ## the library and pqctl with musl, and whether the tc plug-in compiles
	@scripts/packages need musl
	@mkdir -p build/musl/include
	@ln -sf /usr/include/linux /usr/include/asm-generic \
		/usr/include/$$($(CC) -print-multiarch)/asm build/musl/include
	+@$(MAKE) build/musl/bin/pqctl $(musl-programs)
	+@PQ_TOOLS=build/musl/bin $(call run-tests-in,$*) $(musl-programs) \
		$(if $T,,$(addprefix userspace/tests/tools/pqctl/guest/,pqctl.sh saving.sh times.sh))
	+@$(MAKE) $(call objects,musl,$(wildcard userspace/tc/*.c))
