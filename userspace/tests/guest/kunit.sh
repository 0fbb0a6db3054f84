#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# In a guest: run the KUnit suites, and report their cases as the other tests do.
set -e

insmod "$PQ_MODULES/pq_kunit.ko"
for suite in /sys/kernel/debug/kunit/*; do
	# A suite's cases are indented once, and a case's parameters twice.
	awk -v suite="${suite##*/}" '
		/^    (not )?ok [0-9]+ / { sub(/^ +/, ""); sub(/[0-9]+ /, suite "."); print; next }
		/^not ok / { print "not ok " suite; next }
		!/^ *ok / { print "# " $0 }' "$suite/results"
done
rmmod pq_kunit
