#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqbench think, produce and project. A run fails by itself if it loses an item.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"

engines=parheap,dheap4,trie,binary,conheap
short=(--ops 3000 --warmup 500 --repeats 1 --format csv)

distinct_checksums() {
	column checksum <out | xargs -n 1 | sort -u | wc -l
}

test_one_thread_pops_the_same_keys_everywhere() {
	local strict

	pqbench think --engine "$engines" --size 1000 --batch 64 "${short[@]}" >out
	same "$(column engine <out)" "${engines//,/ }"
	same "$(distinct_checksums)" 1
	strict=$(column checksum <out)
	pqbench think --engine "$engines" --size 1000 --batch 64 --relaxed "${short[@]}" >out
	same "$(distinct_checksums)" 1
	[[ $(column checksum <out) != "$strict" ]]
}

test_threads_lose_nothing() {
	pqbench think --engine "$engines" --size 3,1000 --batch 64 --threads 3 --par-workers 1 \
		--relaxed "${short[@]}" >out
	same "$(column ops <out | wc -w)" 10
	pqbench produce --engine "$engines" --size 3,3001 --threads 3 --consumer "${short[@]}" >out
	same "$(column ops <out)" "2 2 2 2 2 1501 1501 1501 1501 1501"
}

test_tbb() {
	if pqbench --help | grep -q 'if built with libtbb-dev'; then
		[[ ${CI-} != true ]] || fail "libtbb-dev is not installed"
		skip "libtbb-dev is not installed"
	fi
	pqbench think --engine tbb,dheap4 --size 1000 --batch 64 "${short[@]}" >out
	same "$(distinct_checksums)" 1
}

# The lock's line, the engine's, and the one that the item goes to.
test_a_locked_insert_moves_under_four_lines() {
	need valgrind
	pqbench cache --sharing --engine trie --unbuffered --ops 1024 --format csv >out
	holds "$(column transfers <out)" '<' 4
}

test_somebody_must_work() {
	exits 2 "leaves none to think" pqbench think --threads 2 --par-workers 2
	exits 2 "leaves no producer" pqbench produce --consumer
}

test_projection_counts_the_cycle() {
	pqbench project think --size 2^14 --batch 256 --cpus 4 --ops 2^14 --format csv >out
	# Two holds for each CPU's 64 items, and an update through most of six levels.
	same "$(column locks <out)" 0.0312
	holds "$(column steps_per_cycle <out)" '>' 4
	holds "$(column steps_per_cycle <out)" '<' 6.5
	holds "$(column locked_moves <out)" '<' "$(column pipeline_moves <out)"
	holds "$(column projected_ns <out)" '>=' "$(column path_ns <out)"
}

test_projection_charges_for_handing_the_lock_over() {
	local args=(project produce --size 2^16 --cpus 4 --handover 100000 --format csv)

	pqbench "${args[@]}" --unbuffered >out
	same "$(column locks <out)" 1.0000
	holds "$(column projected_ns <out)" '>=' 75000
	pqbench "${args[@]}" >out
	holds "$(column locks <out)" '<' 0.0625
}

test_an_abbreviated_option_overrides_the_default() {
	pqbench project produce --siz 100 --cpus 1 --format csv >out
	same "$(column size <out)" 100
}

test_projection_refuses_what_it_cannot_model() {
	exits 2 "think or produce" pqbench project hold
	exits 2 "projected on parheap" pqbench project think --engine trie
	exits 2 "--threads" pqbench project produce --threads 2
	exits 2 "--cpus" pqbench project produce --cpus 0
	exits 2 "'binary': this takes only the module's engines" pqbench project produce --engine binary
	exits 2 "refuses these parameters" pqbench project produce --engine seqheap --seq-ways 5
}

check_main "$@"
