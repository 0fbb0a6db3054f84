# SPDX-License-Identifier: GPL-2.0
#
# The tree as others build and install it. These install only into scratch folders and guests.

.PHONY: test-layout test-builds test-sample test-install test-packages test-install-slow

test-layout: ## the parts of module/ keep to themselves
	@$(run-tests) userspace/tests/packaging/layout.sh

test-builds: modules-6.12 ## compile with clang, and without SMP, debugfs or tracing
	+@$(run-tests) userspace/tests/packaging/builds.sh

test-sample: tools modules-6.12 ## build the example module outside the tree, and load it
	@$(run-tests) userspace/tests/packaging/idle.sh

test-install: tools ## make install and make uninstall, in scratch folders
	@scripts/packages need build install
	+@$(run-tests) userspace/tests/packaging/files.sh

test-packages: tools ## make deb and DKMS, in scratch folders and a guest
	@scripts/packages need build deb dkms
	+@$(run-tests) $(addprefix userspace/tests/packaging/,dkms.sh packages.sh)

test-install-slow: tools ## the packages installed, used and purged, and a build inside a kernel tree
	@scripts/packages need build deb dkms kernel
	+@PQ_TEST_TIMEOUT=3600 $(run-tests) userspace/tests/packaging/slow.sh
