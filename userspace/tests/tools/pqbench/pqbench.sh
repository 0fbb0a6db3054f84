#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# pqbench's synthetic workloads, natively.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"

everything=binary,skew,splay,splay-bu,stdpq,$timer_engines

test_all_queues_pop_the_same_keys() {
	local workload keys

	for workload in hold sanders build sort; do
		for keys in exponential uniform random wide equal prefix powers outliers rising \
			falling sawtooth deadlines; do
			checksum "$workload" --keys "$keys" --size 777 --engine "$everything"
		done
	done
	checksum rearm --size 777 --engine "$timer_engines"
	checksum hold --size 1 --engine "$everything"
}

test_layers_pop_the_same_keys() {
	agree '--layer bare' '--layer queue' -- hold --size 500 --engine "$everything"
	agree '--layer bare' '--stable --unbuffered' -- sanders --size 500 --batch 32
	agree '--layer queue' '--layer timer' -- rearm --size 500
	agree '--batch 1' '--batch 64' -- rearm --size 500
	agree '' '--handles' '--lease --stable' -- hold --size 500 --batch 64
	agree '' '--lease' -- hold --size 1
	agree '' '--small-pages' -- hold --size 500
}

test_patterns() {
	local pattern sums=()

	for pattern in random later restart fire; do
		agree "--engine $timer_engines" '--layer timer' -- rearm --pattern "$pattern" --size 500
		sums+=("$(<sum)")
		same "$(column pattern <rows)" "$pattern"
	done
	# A cancel before the start leaves the same deadlines.
	same "${sums[1]}" "${sums[2]}"
	same "$(printf '%s\n' "${sums[@]}" | sort -u | wc -l)" 3
	agree '' '--batch 64' -- rearm --pattern later --size 500
	exits 2 '--keys does not go with --pattern later' pqbench rearm --pattern later --keys wide
	exits 2 '--threads does not go with --pattern fire' pqbench rearm --pattern fire --threads 2
	exits 2 "try 'pqbench expire'" pqbench rearm --pattern fire --layer timer --latency --size 9 --ops 9
}

test_timers_due_together() {
	quick expire --size 3000 >out.csv
	holds "0 < $(column p50_ns <out.csv) && $(column p50_ns <out.csv) < $(column max_ns <out.csv)"
	exits 2 'needs an engine at --layer timer' pqbench expire --layer queue
}

test_shape_is_for_the_kernel() {
	exits 2 'try: pqbench shape --backend kernel' pqbench shape --backend native
	exits 2 'shape has auto, which is pqnetem, and netem' pqbench shape --engine trie
	exits 2 '--jitter is for shape' pqbench hold --jitter 5
}

test_options_change_the_load() {
	local option sums=()

	for option in '' '--seed 2' '--keys uniform' '--batch 100' '--outside 3' '--ops 2001'; do
		# shellcheck disable=SC2086
		sums+=("$(checksum hold --size 500 $option)")
	done
	sums+=("$(checksum sanders --size 500)" "$(checksum sanders --size 500 --swing 4)")
	same "$(printf '%s\n' "${sums[@]}" | sort -u | wc -l)" 8
}

test_tuning_reaches_the_engine() {
	local run=(sanders --engine seqheap --size 5000) usual small

	usual=$(quick "${run[@]}" | column max_moves)
	small=$(quick "${run[@]}" --seq-run 16 --seq-front 4 --seq-ways 4 | column max_moves)
	((small != usual))
	exits 2 'seqheap refuses these parameters' pqbench "${run[@]}" --seq-ways 5
}

test_threads() {
	local workload

	for workload in hold sanders; do
		quick "$workload" --threads 3 --size 100 --batch 50 --engine binary,auto >out.csv
		same "$(column threads <out.csv) $(column layer <out.csv)" '3 3 queue queue'
	done
	checksum rearm --threads 3 --size 100 --engine dheap4,trie
}

test_variants_of_the_dheap_are_bare() {
	checksum hold --size 500 --engine dheap4,dheap4-plain,dheap2-unaligned,dheap8-apart
	exits 2 'dheap4-plain cannot run hold' pqbench hold --engine dheap4-plain --size 9 --layer queue
	exits 2 'on one thread' pqbench hold --engine dheap4-plain --size 9 --threads 2
}

# With SSE they would copy an item in one instruction, which the module's heaps cannot.
test_variants_are_compiled_as_the_module_is() {
	local pop

	need objdump
	[[ $(uname -m) == x86_64 ]] || skip "only x86-64 has flags against vector code"
	for pop in pq_dheap4_ops_pop dheap4_plain_pop; do
		objdump --disassemble="$pop" "$(command -v pqbench)" >code
		grep -q "<$pop>:" code
		same "$(grep -c xmm code)" 0
	done
}

test_csv() {
	quick hold --engine auto,binary --size 2^4,4000 >out.csv
	[[ $(head -1 out.csv) == \
		workload,backend,engine,size,threads,batch,ns_per_op,max_moves,bytes_per_item,checksum,* ]]
	same "$(awk -F, '{ print NF }' out.csv | uniq | wc -l)" 1
	same "$(column engine <out.csv)" 'auto binary auto binary'
	same "$(column size <out.csv)" '16 16 4000 4000'
	[[ $(column max_moves <out.csv) =~ ^[1-9][0-9]*\ \ [1-9][0-9]*\ $ ]]
	[[ $(column bytes_per_item <out.csv) == *' 16.00 '*' 16.00' ]]
	quick hold --size 4000 --repeats 0 >counted.csv
	same "$(column ns_per_op <counted.csv)" ''
	same "$(tail -1 counted.csv | cut -d, -f8-10)" "$(sed -n 4p out.csv | cut -d, -f8-10)"
	same "$(quick hold --size 16 --no-header | wc -l)" 1
}

test_latency() {
	local workload name row

	[[ $(quick hold --size 9) != *max_ns* ]]
	write_small_trace
	for workload in 'hold --engine binary' 'hold --layer queue --batch 8' sanders sort rearm; do
		# shellcheck disable=SC2086
		quick $workload --size 5000 --latency >out.csv
		[[ $(head -1 out.csv) == *,p50_ns,p99_ns,p9999_ns,max_ns ]]
		row=()
		for name in p50_ns p99_ns p9999_ns max_ns; do
			row+=("$(column "$name" <out.csv)")
		done
		holds "${row[0]} <= ${row[1]} && ${row[1]} <= ${row[2]} && ${row[2]} <= ${row[3]}"
		holds "0 < ${row[3]} && ${row[3]} < 2^32 - 1"
	done
	holds "$(quick replay small.ops --engine auto --latency | column max_ns) > 0"
	exits 2 'so one thread' pqbench hold --latency --threads 2
}

test_json() {
	need python3
	quick sort --engine binary,trie --size 10,20 --seed 18446744073709551615 --format json | python3 -c '
import json, sys
rows = json.load(sys.stdin)
assert [(r["engine"], r["size"]) for r in rows] == [
    ("binary", 10), ("trie", 10), ("binary", 20), ("trie", 20)]
assert rows[0]["seed"] == 2 ** 64 - 1
assert rows[0]["max_moves"] is None and rows[1]["max_moves"] > 0
assert all(0 < r["ns_min"] <= r["ns_per_op"] <= r["ns_max"] for r in rows)'
}

test_counters_are_read_or_said_to_be_missing() {
	quick hold --size 100 --format table >shown
	grep -q ' instrs ' shown || grep -q 'no hardware counters' said
	same "$(wc -l <shown)" 2
}

test_progress_only_on_a_terminal() {
	need script
	exits 0 '' pqbench hold --size 100 --ops 100 --format csv
	script -qec 'pqbench hold --size 100 --ops 100 --format csv >out' typescript >/dev/null
	grep -q 'hold: auto, 100 items, run 2 of 7' typescript
	same "$(wc -l <out)" 2
}

test_an_error_replaces_the_progress() {
	need script
	exits 1 '' script -qec 'pqbench replay nowhere.ops' /dev/null
	grep -q $'reading nowhere.ops\r\e\\[Kpqbench: nowhere.ops: No such file' out
}

test_mistakes() {
	exits 2 'Usage: pqbench' pqbench
	exits 2 "'hodl': no such workload" pqbench hodl
	exits 2 "'--sise': no such option" pqbench hold --sise 1
	exits 2 "'--s': no such option" pqbench hold --s 1
	exits 2 "'-x': no such option" pqbench hold -xy
	exits 2 '--stable takes no value' pqbench hold --stable=1
	exits 2 '--size needs a value' pqbench hold --size
	exits 2 "'extra': unexpected argument" pqbench hold extra
	for size in 0 -1 1.5 '' 1,,2 2^29 2^64 257M 1KK 17592186044417M \
		18446744073709551617; do
		exits 2 'expected a number from 1 to 268435456' pqbench hold --size "$size"
	done
	exits 2 'is not one of native, kernel, device' pqbench hold --backend gpu
	exits 2 '--swing is for sanders' pqbench hold --swing 2
	exits 2 '--threads needs a locked queue' pqbench hold --layer bare --threads 2
	exits 2 '--layer timer is for rearm' pqbench hold --layer timer
	exits 2 'fewer items than threads' pqbench hold --size 2 --threads 3
	exits 2 "'rbtree': no such engine in the native backend" pqbench hold --engine stdpq,rbtree
	same "$(<out)" ''
}

test_refusals_give_their_reason() {
	exits 2 'binary cannot run rearm: that needs an engine' pqbench rearm --engine binary
	exits 2 'with --keys deadlines' pqbench rearm --layer timer --keys wide
	exits 2 'has one thread' pqbench sort --threads 2
	exits 2 'only at --layer bare' pqbench build --engine binary --layer queue
	exits 2 'but sawtooth' pqbench think --keys sawtooth
	exits 2 'nor stable ties' pqbench hold --engine parheap --stable
}

test_numbers() {
	same "$(quick hold --size 010,2^3,2k,2^1K | column size)" '10 8 2048 2048'
	same "$(quick hold --size 1e3,1.5KiB --size 1_000 | column size)" '1000 1536 1000'
	same "$(quick HOLD --size 9 --engine TRIE --layer Queue | column engine)" trie
	quick project produce --size 999 --cpus 2 --handover 1us >out.csv
	exits 2 'expected at most 1000000ns' pqbench project produce --handover 1s
}

test_a_list_that_reads_as_one_number_gets_a_warning() {
	exits 0 'write 64256 for one number, or give the option once for each' \
		pqbench hold --size 64,256 --ops 100 --repeats 1 --format csv
	same "$(column size <out)" '64 256'
	exits 2 "--size '1,000,000'" pqbench model --size 1,000,000
	same "$(quick hold --size 65 --size 536 | column size)" '65 536'
}

test_the_wrong_backend_gets_the_right_command() {
	exits 2 'try: pqbench hold --engine auto,rbtree --backend kernel' pqbench hold --engine auto,rbtree
	exits 2 'try: pqbench hold --backend device --engine mqueue' \
		pqbench hold --backend native --engine mqueue
	exits 2 'try: pqbench rearm --percpu --layer timer' pqbench rearm --percpu
}

test_full_disk() {
	exits 1 'No space left' sh -c 'pqbench --help >/dev/full'
	exits 1 'No space left' sh -c 'pqbench import --help >/dev/full'
	exits 1 'No space left' sh -c 'pqbench hold --size 9 --ops 9 --format csv >/dev/full'
}

test_completion_of_commands() {
	local line

	# shellcheck source=userspace/install/pqbench.bash
	. "$top/userspace/install/pqbench.bash"
	for line in 'model --fan|--fanout' 'model --si|--simulate --size' 'project th|think' \
		'cache re|rearm' 'hold --keys saw|sawtooth'; do
		read -ra COMP_WORDS <<<"pqbench ${line%|*}"
		COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
		_pqbench pqbench "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
		same "${COMPREPLY[*]}" "${line#*|}"
	done
}

test_manual_names_everything() {
	local option command

	pqbench --help >help
	grep -o '^  --[a-z-]*' help >options
	while read -r option; do
		grep -qF -- "${option//-/\\-}" "$top/Documentation/man/pqbench.1" ||
			fail "pqbench.1 lacks $option"
	done <options
	sed -n '1,/^Options/s/^  \([a-z]\+\) .*/\1/p' help >commands
	grep -q hold commands
	while read -r command; do
		grep -Eq "^\.B[IR]? $command\b" "$top/Documentation/man/pqbench.1" ||
			fail "pqbench.1 lacks $command"
	done <commands
}

check_main "$@"
