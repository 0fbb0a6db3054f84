#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make bench": from a run to CSV, and from CSV to tables and plots.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"
run=$top/userspace/experiments/run

test_quick_run() {
	need python3 gnuplot
	"$run" --quick --out here native >shown
	grep -q 'hold: trie over stdpq  ' shown
	grep -q '^hold,native,trie,1024,' here/native.csv
	grep -q '>seqheap<' here/native-hold.svg
}

test_misses_are_marked() {
	local engine workload

	need python3 gnuplot
	echo run,engine,size,ns_per_op >native.csv
	for workload in hold sanders; do
		for engine in stdpq,1024,58 dheap4,1024,29 seqheap,1024,116 trie,1024,20; do
			echo "$workload,$engine" >>native.csv
		done
	done
	"$run" --report --out . native >shown
	grep -Eq '^hold: trie over stdpq +2.90 \(2.8\)$' shown
	grep -Eq '^sanders: trie over stdpq +\*\*2.90\*\* \(3\)$' shown
	grep -Eq '^hold: seqheap over stdpq +0.50$' shown
}

test_manual_shows_what_its_csv_says() {
	local table

	need python3 gnuplot
	cp "$top"/Documentation/results/*.csv .
	"$run" --report --out . >shown
	for table in "$top"/Documentation/results/*.inc; do
		diff "$table" "${table##*/}"
	done
}

test_mistakes() {
	need python3
	exits 2 'nonesuch: no such part' "$run" nonesuch
	exits 1 'These parts failed: native' "$run" --report --out . native
}

check_main "$@"
