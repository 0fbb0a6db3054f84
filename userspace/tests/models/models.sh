#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# spin finds no fault in any protocol, and finds one when any step is taken out.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

# search MODEL [MACRO]: visits every state, or stops at the first fault, and reports in ./report
search() {
	need spin gcc
	spin ${2:+"-D$2"} -a "$top/userspace/tests/models/$1.pml"
	# Only a whole search is long enough to repay the optimiser.
	gcc -w -O$(($# == 1)) -DSAFETY -DNOFAIR -o pan pan.c
	./pan -n -m1000000 -w22 >report
}

holds() {
	search "$1"
	if ! grep -q 'errors: 0' report || grep -qE 'too small|not completed' report; then
		fail "$(<report)"
	fi
}

# needs_every_step MODEL [INCLUDED]
needs_every_step() {
	local steps step

	steps=$(cd "$top/userspace/tests/models" && grep -ohE '\<NO_[A-Z_]+' "${@/%/.pml}" | sort -u)
	[[ $steps ]] || fail "$1 has no step to take out"
	for step in $steps; do
		search "$1" "$step"
		grep -q '^pan:1: assertion violated [^-]' report || fail "$1 with $step: $(<report)"
	done
}

test_edges_hold() { holds edges; }
test_edges_need_every_step() { needs_every_step edges clock-queue; }
test_horizon_holds() { holds horizon; }
test_horizon_needs_every_step() { needs_every_step horizon; }
test_wakeup_holds() { holds wakeup; }
test_wakeup_needs_every_step() { needs_every_step wakeup; }

check_main "$@"
