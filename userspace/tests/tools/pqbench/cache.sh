#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqbench cache and pqbench model.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"

# cell NAME [ROW]: from the CSV in ./out
cell() {
	column "$1" <out | cut -d ' ' -f "${2:-1}"
}

small=(--l1 '2K,4,64' --ll '16K,8,64' --size 8000 --warmup 4000 --ops 4000 --format csv)

test_model_gives_the_papers_example() {
	pqbench model --example --format csv >out
	same "$(cell hit_ratio)" "$(awk 'BEGIN { printf "%.6f", 11 / 15 }')"
}

# The paper's equation 6, for a full 4-heap of t levels whose first r fit the cache of S items.
# There every pop reaches the bottom, and here 3% stop short.
test_model_agrees_with_the_closed_form() {
	local closed

	closed=$(awk -v d=4 -v t=11 -v r=9 -v S=262144 'BEGIN {
		deep = (d ^ (1 - t) - d ^ (1 - r)) / (1 - d)
		for (i = 0; i < r; i++)
			hits += (1 + d ^ (2 * i) / S * deep) / (1 + d ^ i / S * (t - r))
		hits += (S - (d ^ r - 1) / (d - 1)) * deep / (t - r)
		print t - hits
	}')
	pqbench model --item-size 8 --size $(((4 ** 11 - 1) / 3)) --format csv >out
	holds "($(cell predicted_misses) / $closed - 1) ^ 2 < 0.04 ^ 2"
}

test_model_follows_its_parameters() {
	local aligned

	pqbench model --size 100000,1000000 --format csv >out
	same "$(cell predicted_misses 1)" 0.000
	aligned=$(cell predicted_misses 2)
	pqbench model --size 1000000 --unaligned --format csv >out
	holds "$(cell predicted_misses) > 1.2 * $aligned"
	pqbench model --size 1000000 --line-size 64 --format csv >out
	holds "$(cell predicted_misses) < 0.6 * $aligned"
	pqbench model --size 100000 --outside 25 --format json >out
	python3 -c 'import json; assert json.load(open("out"))[0]["predicted_misses"] > 1'
}

test_model_is_within_a_tenth_of_the_simulation() {
	need valgrind
	pqbench model --simulate --fanout 2,4 --cache-size 64K --size 20000 --ops 10000 \
		--format csv >out
	holds "($(cell error_percent 1)) ^ 2 < 100 && ($(cell error_percent 2)) ^ 2 < 100"
}

test_cache_fills_every_column_and_keeps_profiles() {
	need valgrind
	pqbench cache --engine dheap4 "${small[@]}" --profile '100% kept' >out
	holds "$(cell instructions) > 100 && $(cell mispredicts) > 0"
	holds "$(cell l1_misses) > $(cell ll_misses) && $(cell ll_misses) > 1"
	holds "$(cell ll_misses_prefetcher) > 1"
	holds "$(cell traffic_bytes) > 1.5 * 64 * $(cell ll_misses)"
	holds "$(cell traffic_bytes) <= 2.01 * 64 * $(cell ll_misses)"
	# A pop reads the four keys of a line, which are half of it, and one value.
	holds "$(cell ll_used_percent) > 55 && $(cell ll_used_percent) < 80"
	holds "$(cell l1_used_percent) > 40 && $(cell l1_uses) > 1 && $(cell ll_uses) > 4"
	grep -q pq_dheap4_ops_pop '100% kept/callgrind.out.hold.dheap4.8000.traffic'
}

test_cache_counts_only_the_measured_phase() {
	local short

	need valgrind
	pqbench cache --quick --engine dheap4 --size 1000 --warmup 2000 --ops 2000 --format csv >out
	short=$(cell instructions)
	same "$(cell l1_uses)" ''
	holds "$(cell ll_misses) < 0.01"
	pqbench cache --quick --engine dheap4 --size 1000 --warmup 20000 --ops 2000 --format csv >out
	holds "($(cell instructions) / $short - 1) ^ 2 < 0.03 ^ 2"
}

test_counts_do_not_depend_on_the_environment() {
	local run=(pqbench cache --quick --l1 '8K,1,64' --size 300 --warmup 300 --ops 1000 --format csv)
	local first last

	need valgrind
	"${run[@]}" >out
	first="$(cell instructions) $(cell l1_misses)"
	last=$(cell ll_misses)
	FILLER=$(printf '%5000s' .) "${run[@]}" >out
	same "$(cell instructions) $(cell l1_misses)" "$first"
	# The large cache may still hold a line or two from the program's start.
	holds "($(cell ll_misses) - $last) ^ 2 < 0.003 ^ 2"
}

test_buffers_keep_lines_at_home() {
	need valgrind
	pqbench cache --sharing --engine dheap4 --size 16 --ops 2048 --format csv >out
	holds "$(cell transfers) < 0.5 && $(cell false_transfers) < 0.1"
	pqbench cache --sharing --engine dheap4 --size 16 --ops 256 --unbuffered --format csv >out
	holds "$(cell transfers) > 2"
}

test_mistakes_are_explained() {
	exits 2 'expected SIZE,WAYS,LINE' pqbench cache --l1 32K
	exits 2 'must be a power of two' pqbench cache --ll 3M,16,64
	exits 2 'from 32 to 512' pqbench cache --ll 1M,16,16
	exits 2 'lines of one size' pqbench cache --ll 1M,16,128
	exits 2 'needs a value' pqbench cache --profile
	exits 2 'expected hold' pqbench cache nothing
	exits 2 'no such engine' pqbench cache --engine nothing
	exits 2 'native backend' pqbench cache --backend kernel
	exits 1 'No such file' pqbench cache --profile no/where
	exits 2 "own use" pqbench cache --child-measure
	exits 1 'apt install valgrind' env PATH=/nowhere "$(command -v pqbench)" cache
	exits 2 'from 2 to' pqbench model --fanout 1
	exits 2 'power of two' pqbench model --simulate --fanout 3
	exits 2 '16 bytes' pqbench model --simulate --item-size 8
	exits 2 'choose one with --fanout' pqbench model --eng trie
	exits 2 'at most 16' pqbench model --simulate --fanout 32
	exits 2 'at least 32' pqbench model --simulate --line-size 16
	exits 2 'power of two' pqbench model --cache-size 3M
	exits 2 '--handles is for --sharing' pqbench cache --handles
	exits 2 "only the module's engines" pqbench cache --sharing --engine binary
	exits 2 'neither handles' pqbench cache --sharing --engine parheap --handles
	exits 2 '--sharing takes no' pqbench cache --sharing --l1 32K,8,64
}

check_main "$@"
