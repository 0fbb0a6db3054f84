#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqbench record, import and replay, end to end on the running kernel.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/traces/order.sh
. "$top/userspace/tests/tools/pqbench/traces/order.sh"

test_record_import_replay() {
	[[ -d /sys/kernel/tracing/events/timer && -e /proc/sys/kernel/perf_event_paranoid ]] ||
		skip "this kernel has no perf events for timers"
	need perf
	pqbench record --output timers.txt -- \
		sh -c 'echo not an event; for i in 1 2 3 4 5 6 7 8; do sleep 0.02; done'
	same "$(grep -c 'not an event' timers.txt)" 0
	check_order timers.txt hrtimer --backend device

	[[ -d /sys/module/pqbench ]] || return 0
	pqbench replay queues.ops --backend kernel >verdict
	grep -q rbtree verdict
	grep -q trie verdict
}

# A new kernel's new event may change what is pending, and so needs a look.
test_the_importer_knows_every_timer_event() {
	local name

	[[ -d /sys/kernel/tracing/events/timer ]] || skip "this kernel has no events for timers"
	grep -E '^timer:(hr)?timer_' /sys/kernel/tracing/available_events >names
	while read -r name; do
		echo "sh 1 [000] 1.000000: $name: hrtimer=a timer=a expires=1 cpu=0 clockid=1 mode=ABS"
	done <names | pqbench import >t.ops 2>said
	same "$(grep unknown said)" ''
}

check_main "$@"
