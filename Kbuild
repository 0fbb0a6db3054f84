# SPDX-License-Identifier: GPL-2.0

# Inside a kernel tree before 6.10, $(src) is relative to the source, not to the build.
here := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))

ccflags-y += -I$(here)/module/include -I$(here)/module -include $(here)/module/compat.h

obj-$(or $(CONFIG_PQMOD),m) += pqmod.o
pqmod-y := module/main.o module/observer.o
pqmod-y += $(addprefix module/engine/,bare.o engine.o pool.o room.o)
pqmod-y += $(addprefix module/engine/dheap/,dheap.o dir.o)
pqmod-y += $(addprefix module/engine/merge/,avx2.o merge.o pair.o sort.o)
pqmod-y += $(addprefix module/engine/parheap/,parheap.o pipe.o runs.o scratch.o tree.o)
pqmod-y += $(addprefix module/engine/seqheap/,bounds.o groups.o items.o nodes.o run.o \
	seqheap.o tree.o)
pqmod-y += $(addprefix module/engine/trie/,batch.o far.o front.o guide.o index.o leaf.o \
	sort.o trie.o walk.o)
pqmod-y += $(addprefix module/queue/,buffer.o change.o handle.o insert.o lock.o memory.o \
	pop.o queue.o snapshot.o stats.o)
pqmod-y += $(addprefix module/dev/,clock.o debugfs.o devq.o dump.o file.o io.o ioctl.o \
	limits.o names.o pin.o restart.o stats.o wait.o)
pqmod-y += $(addprefix module/timerqueue/,stock.o timerqueue.o)
pqmod-y += $(addprefix module/timer/,cancel.o expire.o order.o percpu.o queue.o start.o \
	stats.o)

# The invariant checkers are for KUnit's suites, and for debug kernels.
ifneq ($(CONFIG_PQMOD_DEBUG)$(and $(PQ_TESTS),$(CONFIG_KUNIT)),)
ccflags-y += -DCONFIG_PQMOD_DEBUG=1
pqmod-y += $(addprefix module/engine/,dheap/check.o parheap/check.o seqheap/check.o trie/check.o)
endif

ifdef CONFIG_NET_SCHED
obj-$(if $(KBUILD_EXTMOD),m,$(CONFIG_NET_SCH_PQNETEM)) += sch_pqnetem.o
endif
sch_pqnetem-y += $(addprefix module/net/,change.o dequeue.o dump.o enqueue.o flows.o \
	limit.o line.o main.o random.o)

obj-$(if $(KBUILD_EXTMOD),m,$(CONFIG_PQMOD_BENCH)) += pqbench.o
pqbench-y += $(addprefix module/bench/,keys.o phase.o run.o table.o)
pqbench-y += $(addprefix module/bench/kernel/,hrtimer.o linked.o main.o minheap.o \
	rbtree.o shape.o wheel.o)
pqbench-y += $(addprefix module/bench/queues/,bare.o binary.o locked.o timerqueue.o \
	timers.o trees.o)
pqbench-y += $(addprefix module/bench/workloads/,expiry.o items.o produce.o rearm.o \
	replay.o shape.o think.o)

# Only for the test kernels.
ifdef PQ_TESTS
obj-m += $(if $(CONFIG_KUNIT),pq_kunit.o,pq_storm.o)
endif
pq_kunit-y += $(addprefix kunit/,common.o context.o engine.o parheap.o queue.o timer.o \
	timerqueue.o usage.o)
pq_kunit-y += $(addprefix kunit/storm/,raw.o storm.o timers.o)
pq_storm-y += $(addprefix kunit/storm/,main.o raw.o storm.o timers.o)

include $(here)/module/compat/probes.mk

# scripts/lint compiles this even where pq_storm.ko is not built.
$(obj)/kunit/storm/main.o: $(have)
