# SPDX-License-Identifier: GPL-2.0
#
# The qdisc's behaviour, which is the same on every kernel. What is not, locks and
# memory, is in tests/device/qdisc.c.

qdisc-helpers := $(call objects,opt,$(wildcard userspace/tests/qdisc/common/*.c))

build/tests/device/qdisc: $(qdisc-helpers)

build/tests/qdisc/%: build/opt/userspace/tests/qdisc/%.o $(qdisc-helpers) \
		$(call objects,opt,$(wildcard userspace/tests/device/common/*.c)) build/lib/libpqmod.a
	$(call link,opt,-lm)

.PRECIOUS: build/tests/qdisc/%

test-qdisc-%: tools $(call programs,qdisc) ## pqnetem beside netem, on any test kernel
	+@PQ_SOURCE=$$(userspace/vm/kernel source) && export PQ_SOURCE && \
		$(call run-tests-in,$*) $(call programs,qdisc) $(call tests,qdisc,.sh)

SUITES += qdisc-uml
