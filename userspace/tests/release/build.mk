# SPDX-License-Identifier: GPL-2.0
#
# What worked at the release still does: its device tests, examples and sample
# module, built from its own sources, meet today's module and tools.

RELEASE := 75a6dba45de62614cd86671a57247a23aca3100f

# The old cases that pin a result since corrected: program, pattern of cases, reason.
define corrected
symbols * names have been added; additions.sh checks that none has gone
fault-cpus an_offline_cpu_keeps_no_item_and_no_alarm a small queue that one CPU uses now has no buffers
statistics far_off_inserts_take_the_lock_at_most_once_in_16 the buffers now come only once they pay
limits a_batch_holds_at_most_max_batch a pop into a larger buffer now takes max_batch items, and does not fail
isolation a_refusal_does_no_work it expects that same pop to fail
endef

DEBUG_SUITES += release-uml

build/release/.unpacked: userspace/tests/release/build.mk
	$(call step,GIT) git archive -o build/release.tar $(RELEASE)
	@tar -xf build/release.tar -C $(@D) && rm build/release.tar && touch $@

test-release-%: export PQ_CORRECTED = $(corrected)
test-release-%: tools ## the release's device tests, examples and sample against today's module
	+@userspace/tests/release/run $(RELEASE) $* $(foreach t,$T,'$t')
