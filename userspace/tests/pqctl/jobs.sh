#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Leases, size and clear, and the limit on bytes.

# shellcheck source=userspace/tests/pqctl/common.bash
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
