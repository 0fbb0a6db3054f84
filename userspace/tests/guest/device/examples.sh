#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The programs in userspace/examples do what the manual says.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

examples=$top/build/examples

# The debug kernel is too slow for the full million.
test_deadlines() {
	local n=1000000

	[[ ${PQ_KERNEL-} != debug ]] || n=20000
	same "$("$examples/deadlines" "$n")" \
		"$n connections: $((n / 4)) closed in time, $((n * 3 / 4)) timed out"
	same "$("$examples/deadlines" 3)" '3 connections: 0 closed in time, 3 timed out'
}

test_timeouts() {
	same "$("$examples/timeouts")" $'timeout 2\ntimeout 0'
}

test_jobs() {
	"$examples/jobs" >log
	same "$(head -n 1 log)" 'worker 0: dies with job 0'
	same "$(awk '/did job/ { print $5 }' log | sort -n | xargs)" "$(seq -s ' ' 0 11)"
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
