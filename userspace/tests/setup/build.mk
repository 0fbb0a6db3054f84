# SPDX-License-Identifier: GPL-2.0
#
# Tests of the set-up itself: the guests, the runner, and builds for other kernels.

SUITES += layout

.PHONY: test-layout test-setup test-setup-new test-builds

test-layout: ## the parts of module/ keep to themselves
	@$(run-tests) userspace/tests/setup/layout.sh

test-setup: tools modules-uml modules-6.12
	@$(run-tests) $(addprefix userspace/tests/setup/,vm.sh runner.sh archive.sh)

test-setup-new:
	+@$(run-tests) userspace/tests/setup/newest.sh

test-builds: modules-6.12 ## compile with clang, and without SMP, debugfs or tracing
	+@$(run-tests) userspace/tests/setup/builds.sh

DEBUG_SUITES += builds
