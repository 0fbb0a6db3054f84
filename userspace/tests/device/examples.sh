#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The programs in userspace/examples do what Documentation/examples.rst says.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

examples=$top/build/examples

# The debug kernel is too slow for the full million.
test_deadlines() {
	local n=1000000

	[[ ${PQ_KERNEL-} != debug ]] || n=20000
	same "$("$examples/deadlines" "$n")" \
		"$n connections: $((n / 4)) closed in time, $((n * 3 / 4)) timed out"
	same "$("$examples/deadlines" 3)" '3 connections: 0 closed in time, 3 timed out'
}

test_jobs() {
	"$examples/jobs" >log
	same "$(awk '{ print $4 + 0 }' log | sort -n | xargs)" "$(seq -s ' ' 0 11)"
	# Each worker sees priorities rise, and within one the order of submission.
	awk '{ rank = $6 * 100 + $4 } $2 in last && rank <= last[$2] { exit 1 } { last[$2] = rank }' log
	same "$(pqctl list --quiet | grep '^jobs\.')" ''
}

test_io_uring() {
	same "$("$examples/uring")" "$(printf 'the alarm for %s ms\n' 10 20 30)"
}

test_python() {
	need /usr/bin/python3
	same "$(/usr/bin/python3 -I -S "$top/userspace/examples/reminders.py")" \
		$'boil the water\npour\ndrink the tea'
}

check_main "$@"
