# SPDX-License-Identifier: GPL-2.0

# Inside a kernel tree before 6.10, $(src) is relative to the source, not to the build.
here := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))

ccflags-y += -I$(here)/module/include -I$(here)/module -include $(here)/module/compat.h

objects-in = $(patsubst $(here)/%.c,%.o,$(wildcard $(foreach d,$1,$(here)/$d/*.c)))

obj-$(or $(CONFIG_PQMOD),m) += pqmod.o
pqmod-y := module/main.o $(call objects-in,module/engine module/engine/* module/queue module/timer module/dev)

# The invariant checkers are for KUnit's suites, and for debug kernels.
ifneq ($(CONFIG_PQMOD_DEBUG)$(and $(PQ_TESTS),$(CONFIG_KUNIT)),)
ccflags-y += -DCONFIG_PQMOD_DEBUG=1
else
pqmod-y := $(filter-out %/check.o,$(pqmod-y))
endif

sch_pqnetem-y := $(call objects-in,module/net)
ifneq ($(and $(CONFIG_NET_SCHED),$(sch_pqnetem-y)),)
obj-$(if $(KBUILD_EXTMOD),m,$(CONFIG_NET_SCH_PQNETEM)) += sch_pqnetem.o
endif

pqbench-y := $(call objects-in,module/bench module/bench/*)
obj-$(if $(KBUILD_EXTMOD),m,$(CONFIG_PQMOD_BENCH)) += pqbench.o

# Only for the test kernels.
pq_kunit-y := $(call objects-in,kunit) $(filter-out %/main.o,$(call objects-in,kunit/storm))
pq_storm-y := $(call objects-in,kunit/storm)
ifdef PQ_TESTS
obj-m += $(if $(CONFIG_KUNIT),pq_kunit.o,pq_storm.o)
endif

include $(here)/module/compat/probes.mk

# scripts/lint compiles this even where pq_storm.ko is not built.
$(obj)/kunit/storm/main.o: $(have)
