#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# spin visits every state of timer.pml, which says what must hold.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

model=$top/userspace/tests/models/timer.pml

# verify [-DMACRO]: prints spin's report
verify() {
	spin "$@" -run -O0 -DSAFETY -n -m10000 -w22 "$model"
}

test_restart_cancel_and_expiry_may_race() {
	need spin gcc
	verify >report
	grep 'errors: 0' report || fail "$(<report)"
	! grep -E 'too small|not completed' report || fail 'the search was cut short'
}

test_no_step_can_be_left_out() {
	local macro tried=0

	need spin gcc
	while read -r macro; do
		verify "-D$macro" >report
		grep 'assertion violated' report || fail "$macro does no harm: $(<report)"
		tried=$((tried + 1))
	done < <(sed -nE 's/^#ifn?def (NO_.*)/\1/p' "$model")
	((tried))
}

check_main "$@"
