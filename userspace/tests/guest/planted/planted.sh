#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Each kind of bug, alone in a debug guest whose command succeeds, fails the run.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

# plant BUG [SETUP-COMMAND]
plant() {
	"$top/userspace/vm/run" --kernel debug --cpus 2 --memory 512 --no-build --no-load \
		sh -c "${2-:}; insmod \"\$0\" bug=$1" "$top/build/kernel/planted/pq_planted.ko"
}

test_none() { exits 0 '' plant none; }
test_warning() { exits 125 'WARNING: CPU' plant warning; }
test_use_after_free() { exits 125 'KASAN: slab-use-after-free' plant use_after_free; }
test_bad_shift() { exits 125 'UBSAN: shift-out-of-bounds' plant bad_shift; }
test_lock_order() { exits 125 'circular locking dependency' plant lock_order; }
test_raw_nesting() { exits 125 'Invalid wait context' plant raw_nesting; }
test_atomic_sleep() { exits 125 'sleeping function called from invalid context' plant atomic_sleep; }
test_live_timer() { exits 125 'ODEBUG: free active' plant live_timer; }
test_leak() { exits 125 'plant_leak [pq_planted]' plant leak; }

test_report_that_is_not_logged() {
	exits 125 'lockdep has turned itself off' plant raw_nesting 'dmesg -n 1'
}

test_soft_lockup() {
	exits 125 'soft lockup' plant soft_lockup 'echo 2 >/proc/sys/kernel/watchdog_thresh'
}

test_hung_task() {
	exits 125 'blocked for more than' plant hung_task \
		'echo 3 >/proc/sys/kernel/hung_task_timeout_secs'
}

check_main "$@"
