#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Each engine's instructions and simulated misses for one operation, so that a
# slowdown fails without any timing. The caches are small, to keep the runs short.
# A budget is about 15% above the count with GCC 12.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"

budgets='
workload engine  layer instructions misses
hold     dheap2  bare  675          3.45
hold     dheap4  bare  590          1.95
hold     dheap8  bare  675          2.85
hold     dheap16 bare  900          4.45
hold     seqheap bare  480          0.81
hold     trie    bare  260          0.76
hold     parheap bare  990          5.05
hold     trie    queue 415          0.76
rearm    dheap4  queue 350          6.45
rearm    seqheap queue 1125         15.7
rearm    trie    queue 450          6.75
'

# overruns WORKLOAD ENGINE LAYER [STAND-IN]: prints each count that is over the engine's budget
overruns() {
	local budget

	budget=$(grep -E "^$1 +$2 +$3 " <<<"$budgets")
	pqbench cache "$1" --engine "${4:-$2}" --layer "$3" --quick --l1 4K,4,64 --ll 64K,16,64 \
		--size 20000 --ops 16384 --format csv >counts || fail "pqbench cache failed"
	awk -F, -v budget="$budget" '
		function judge(name, most) {
			if (!($column[name] > 0 && $column[name] <= most))
				print budget ": " $column[name] " " name
		}
		NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
		END { split(budget, b, " "); judge("instructions", b[4]); judge("ll_misses", b[5]) }
	' counts
}

need_comparable_build() {
	need valgrind
	[[ $(uname -m) == x86_64 ]] || skip "the budgets are for x86-64"
	! grep -qa 'clang version' "$(command -v pqbench)" || skip "the budgets are for GCC"
}

# within PATTERN: the lines of the table that match it
within() {
	local workload engine layer

	need_comparable_build
	grep -E "$1" <<<"$budgets" >chosen
	while read -r workload engine layer _; do
		overruns "$workload" "$engine" "$layer"
	done <chosen >over
	[[ ! -s over ]] || fail "$(<over)"
}

test_every_engine_has_a_budget() {
	same "$(awk '$3 == "bare" { print $2 }' <<<"$budgets" | paste -sd,)" "$all_engines"
}

test_bare_engines() {
	within '^hold .* bare '
}

test_locked_queue() {
	within '^hold .* queue '
}

test_rearming() {
	within '^rearm '
}

test_heaps_without_alignment_would_fail() {
	local d

	need_comparable_build
	for d in 2 4; do
		overruns hold "dheap$d" bare "dheap$d-unaligned" >over
		grep -q ll_misses over || fail "dheap$d-unaligned is within the budget for misses"
	done
}

check_main "$@"
