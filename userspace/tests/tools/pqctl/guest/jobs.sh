#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Leases, size and clear, and the limit on bytes.

# shellcheck source=userspace/tests/tools/pqctl/guest/common.bash
. "$(dirname "$0")/common.bash"

test_a_job_comes_back_until_it_is_acknowledged() {
	local key value first second

	fresh --clock monotonic --handles
	pqctl push "$q" 5 42
	read -r key value first < <(pqctl lease "$q" --for 20ms)
	same "$key $value" '5 42'
	read -r key value second < <(pqctl lease "$q" --for 1h)
	same "$value" 42
	exits 1 '' pqctl lease "$q" --for 1h --timeout 0
	exits 1 '' pqctl lease "$q" --for 1h --timeout 10ms
	exits 1 'had already gone' pqctl cancel "$q" "$first"
	same "$(pqctl size "$q")" 1

	pqctl update "$q" "$second" now
	pqctl lease "$q" --for 1h --timeout 0 | cut -d' ' -f3 | pqctl cancel "$q"
	same "$(pqctl size "$q")" 0
}

test_a_lease_takes_what_is_due_in_batches() {
	fresh --clock boottime --handles
	seq -f '1 %g' 30 | pqctl push --quiet "$q"
	pqctl push "$q" +1h 31
	limit max_batch 7
	exits 8 'standard output' bash -c "pqctl lease $q --for 1h >&-"
	same "$(pqctl lease "$q" --for 2h -n 10 | cut -d' ' -f2)" "$(seq 10)"
	same "$(pqctl lease "$q" --for 2h -n 1K | cut -d' ' -f2)" "$(seq 11 30)"
	pqctl create "$q.2" --clock monotonic
	exits 2 'created with --clock and --handles' pqctl lease "$q.2" --for 1s
}

test_a_job_keeps_its_identity() {
	local first

	fresh --clock monotonic --handles
	first=$(pqctl push "$q" now 42)
	same "$(pqctl lease "$q" --for 1ns --attempt | cut -d' ' -f2,4)" '42 1'
	same "$(pqctl lease "$q" --for 1h --attempt | cut -d' ' -f2,4)" '42 2'
	exits 1 'or have been leased since; --withdraw' pqctl cancel "$q" "$first"
	exits 0 '' pqctl cancel --withdraw "$q" "$first"
	exits 1 'had already gone' pqctl cancel --withdraw "$q" "$first"
	same "$(pqctl size "$q")" 0
}

test_one_lease_prints_a_job_once() {
	local time

	fresh --clock monotonic --handles
	seq -f 'now %g' 300 | pqctl push --quiet "$q"
	limit max_batch 7
	for time in 1ns 20us 300us; do
		pqctl lease "$q" --for "$time" --count 1M | cut -d' ' -f2 | sort >got
		same "$(uniq -d got)" ''
	done
}

test_a_lease_that_nobody_reads_takes_no_job() {
	local before

	fresh --clock monotonic --handles
	mkfifo pipe
	pqctl lease "$q" --for 1h >pipe &
	exec 3<pipe
	eventually counts waiting 1
	exec 3<&-
	ends_with 8 $!

	pqctl push --quiet "$q" now 7
	before=$(pqctl peek "$q")
	exits 8 'No space left' bash -c "pqctl lease $q --for 1h >/dev/full"
	same "$(pqctl peek "$q")" "$before"
}

test_waiters_learn_that_their_queue_was_removed() {
	local pids=() pid

	fresh --clock monotonic --handles --max-items 1
	pqctl push --quiet "$q" +1h
	pqctl lease "$q" --for 1h & pids+=($!)
	pqctl work "$q" --for 1h -- true & pids+=($!)
	pqctl wait "$q" & pids+=($!)
	pqctl wait "$q" --keep & pids+=($!)
	pqctl push "$q" --timeout forever now & pids+=($!)
	eventually counts waiting 4
	eventually counts blocked 1
	pqctl remove "$q"
	for pid in "${pids[@]}"; do
		ends_with 3 "$pid"
	done
}

test_stats_show_a_backlog() {
	fresh --clock realtime --handles
	pqctl push --quiet "$q" +1d
	counts overdue_ns 0
	pqctl push --quiet "$q" "@$((EPOCHSECONDS - 100))"
	(($(counter overdue_ns) >= 100000000000))
	pqctl lease "$q" --for 1ns
	pqctl lease "$q" --for 1h
	same "$(counter leases) $(counter repeats) $(counter overdue_ns)" '2 1 0'
	(($(counter worst_ns) >= 100000000000))
	pqctl stats "$q" | grep '^late_' >histogram
	same "$(awk '!$2 { print } { sum += $2 } END { print sum }' histogram)" 2
	[[ $(pqctl stats "$q" --json --reset) == *'"repeats": 1, '*'"late_0ns": 0, "late_1us": '* ]]
	counts leases 0
	pqctl stats >table
	grep -q ' OVERDUE_NS  WAITING  REPEATS$' table
}

test_size_and_clear() {
	fresh --clock monotonic --mode 602
	exits 0 '' pqctl clear "$q"
	seq -f '+%gs' 0 2999 | pqctl push "$q"
	open_to_all
	same "$(as_nobody pqctl size "$q")" 3000
	exits 6 'permission denied' as_nobody pqctl clear "$q"
	exits 6 'permission denied' as_nobody pqctl dump "$q"
	exits 0 '' pqctl clear "$q"
	same "$(pqctl size "$q")" 0
	exits 3 'no such queue' pqctl size "$q.2"
}

test_the_limit_on_bytes_is_shown_and_named() {
	local cure='may hold 1048576 bytes; empty or remove a queue, or raise /sys/module/pqmod/parameters/max_bytes'

	fresh
	seq 100000 >keys
	limit max_bytes 1M
	exits 7 "$cure" pqctl create "$q.2" --reserve 1e5
	exits 7 "$cure" pqctl push "$q" <keys
	exits 7 "$cure" pqctl dump "$q"
	pqctl limits >table
	grep -qx 'max_bytes *1048576' table
	(($(awk '$1 == "bytes" { print $2 }' table) >= 16 * $(pqctl size "$q")))
	limit max_bytes 1
	exits 7 'may hold 1 bytes' pqctl create "$q.2"
}

check_main "$@"
