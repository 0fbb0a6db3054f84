# SPDX-License-Identifier: GPL-2.0
#
# What worked at a release still does: its device tests, examples and sample
# module, built from its own sources, meet today's module and tools.

RELEASE := 1d5ed8ad8a811a7d14adef8bb0bc1cc6662bf8c1
OLDEST_RELEASE := 75a6dba45de62614cd86671a57247a23aca3100f

# Most of the oldest release's cases live on in the last one's, so one CPU will do for it.
DEBUG_SUITES += release-6.12 oldest-uml

run-release = userspace/tests/release/run $(@:test-%=%) $1 $* $(foreach t,$T,'$t')

test-release-%: tools ## the last release's device tests, examples and sample on today's module
	+@$(call run-release,$(RELEASE))

test-oldest-%: tools ## the same for the oldest release
	+@$(call run-release,$(OLDEST_RELEASE))
