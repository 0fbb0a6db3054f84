# SPDX-License-Identifier: GPL-2.0

# Inside a kernel tree before 6.10, $(src) is relative to the source, not to the build.
here := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))

ccflags-y += -I$(here)/module/include -I$(here)/module -include $(here)/module/compat.h

objects-in = $(patsubst $(here)/%.c,%.o,$(wildcard $(foreach d,$1,$(here)/$d/*.c)))

obj-$(or $(CONFIG_PQMOD),m) += pqmod.o
pqmod-y := module/main.o $(call objects-in,module/engine module/engine/* module/queue module/timer module/dev)

pqbench-y := $(call objects-in,module/bench module/bench/kernel)
obj-$(if $(KBUILD_EXTMOD),m,$(CONFIG_PQMOD_BENCH)) += pqbench.o

# Only for the test kernels.
pq_kunit-y := $(call objects-in,kunit) kunit/storm/storm.o
pq_storm-y := $(call objects-in,kunit/storm)
ifdef PQ_TESTS
obj-m += $(if $(CONFIG_KUNIT),pq_kunit.o,pq_storm.o)
endif

include $(here)/module/compat/probes.mk

# scripts/lint compiles this even where pq_storm.ko is not built.
$(obj)/kunit/storm/main.o: $(have)
