#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The tracepoints, as perf records them.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

max_batch=/sys/module/pqmod/parameters/max_batch

test_perf_records_every_event() {
	local id

	[[ -e /proc/sys/kernel/perf_event_paranoid ]] || skip "this kernel has no perf events"
	need perf
	pqctl create traced --engine trie
	batch=$(<"$max_batch")
	trap 'echo "$batch" >$max_batch; pqctl remove traced' EXIT
	# Only short batches go through the per-CPU buffers.
	echo 16 >"$max_batch"
	id=$(grep -l '^name  *traced$' /sys/kernel/debug/pq/*/info)
	id=$(basename "${id%/info}")

	seq 1001 2200 | sed 's/$/ 987654321/' >items
	perf record --quiet --no-buildid --no-bpf-event --synth=no --mmap-pages 256 \
		--event 'pq:*' -- sh -c 'pqctl push traced <items && pqctl pop traced --all' \
		>popped
	perf script --fields trace:event,trace >events

	same "$(grep -c "pq_insert: queue=$id key=" events)" 1200
	same "$(sed -n "s/.*pq_pop: queue=$id key=//p" events)" "$(seq 1001 2200)"
	(($(nproc) < 2)) || grep -q "pq_flush: queue=$id buffer=[0-9]* items=[1-9]" events
	grep -q "pq_merge: queue=$id merges=[1-9]" events
	same "$(grep -c 987654321 events)" 0
}

check_main "$@"
