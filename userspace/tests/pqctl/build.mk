# SPDX-License-Identifier: GPL-2.0

FLAGS_userspace/tests/pqctl/ := -fPIC

build/tests/pqctl/rival.so: build/opt/userspace/tests/pqctl/rival.o
	$(call link,opt,-shared)

# These start many programs and fill large queues, which takes too long under emulation.
test-pqctl-%: tools build/tests/pqctl/rival.so ## pqctl's typed values, leases and dumps
	+@$(call run-tests-in,$*) $(call tests,pqctl,.sh)

SUITES += pqctl-uml
