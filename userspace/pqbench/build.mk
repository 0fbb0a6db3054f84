# SPDX-License-Identifier: GPL-2.0

harness-parts := $(wildcard module/bench/workloads/*.c module/bench/queues/*.c)
pqbench-sources += $(wildcard userspace/pqbench/*/*.c userspace/pqbench/*/*.cc) $(harness-parts)
pqbench-libs += -lrt

# These meet the module's sources on their own terms, so they see the shim's headers.
SHIM_SOURCES += $(addprefix userspace/pqbench/,backends/% cache/inserter.c replay/load.c \
	scaling/split.c)
FLAGS_userspace/pqbench/backends/ += -Iuserspace/lib -Wno-missing-field-initializers

# The variants are compared with the module's d-heaps, so they get the same flags.
build/opt/userspace/pqbench/backends/variants.o: CFLAGS_opt += $(MODULE_CFLAGS_opt)

# oneTBB is a baseline where it is installed.
ifneq ($(wildcard /usr/include/oneapi/tbb.h),)
FLAGS_userspace/pqbench/backends/native.c += -DHAVE_TBB
pqbench-libs += -ltbb
else
pqbench-sources := $(filter-out %/tbb.cc,$(pqbench-sources))
endif

# Callgrind finds the measured phase by its name, which must survive strip.
pqbench-libs += -Xlinker --export-dynamic-symbol=bench_measure

# The native test of the harness links it, in whichever flavour.
harness = $(call objects,$1,$(wildcard module/bench/*.c) $(harness-parts))
build/tests/native/bench: $(call harness,asan)
$(foreach f,$(FLAVOURS),$(eval build/$f/tests/native/bench: $(call harness,$f)))
