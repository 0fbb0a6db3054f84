# SPDX-License-Identifier: GPL-2.0

# The backends meet module/bench on its own terms, so they see the shim's headers.
SHIM_SOURCES += userspace/pqbench/backends/% userspace/pqbench/replay/load.c
FLAGS_userspace/pqbench/backends/ += -Iuserspace/lib
pqbench-sources += $(wildcard $(addprefix userspace/pqbench/,backends/*.c backends/*.cc replay/*.c \
	trace/*.c))
pqbench-libs += -lrt
FLAGS_userspace/pqbench/backends/stdpq.cc += -Wno-missing-field-initializers

# oneTBB is a baseline where it is installed.
ifneq ($(wildcard /usr/include/oneapi/tbb.h),)
FLAGS_userspace/pqbench/backends/native.c += -DHAVE_TBB
FLAGS_userspace/pqbench/backends/tbb.cc += -Wno-missing-field-initializers
pqbench-libs += -ltbb
else
pqbench-sources := $(filter-out %/tbb.cc,$(pqbench-sources))
endif

# Callgrind finds the measured phase by its name, which must survive strip.
SHIM_SOURCES += $(addprefix userspace/pqbench/cache/,inserter.c variants.c)
pqbench-sources += $(wildcard userspace/pqbench/cache/*.c)
pqbench-libs += -Xlinker --export-dynamic-symbol=bench_measure

# The native test of the harness links it, in whichever flavour.
harness = $(call objects,$1,$(wildcard module/bench/*.c))
build/tests/native/bench: $(call harness,asan)
$(foreach f,$(FLAVOURS),$(eval build/$f/tests/native/bench: $(call harness,$f)))

SHIM_SOURCES += userspace/pqbench/scaling/split.c
pqbench-sources += $(wildcard userspace/pqbench/scaling/*.c)

# Unless the compiler folds their constants, the d-heap's templates take it minutes.
build/opt/userspace/pqbench/cache/variants.o: CFLAGS_opt += -O2
