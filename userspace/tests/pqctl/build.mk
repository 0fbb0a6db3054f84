# SPDX-License-Identifier: GPL-2.0

FLAGS_userspace/tests/pqctl/ := -fPIC

build/tests/pqctl/%.so: build/opt/userspace/tests/pqctl/%.o
	$(call link,opt,-shared)

# These start many programs and fill large queues, which takes too long under emulation.
test-pqctl-%: tools $(addprefix build/tests/pqctl/,rival.so crash.so) ## pqctl's input, jobs and dumps
	+@$(call run-tests-in,$*) $(call tests,pqctl,.sh)

SUITES += pqctl-uml
