#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make bench": from a run to CSV, and from CSV to tables and plots.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"
run=$top/userspace/experiments/run

# A copy of what publishing reads and writes.
copy_manual() {
	mkdir tree
	cp -r "$top/README.md" "$top/Documentation" tree
}

test_quick_run() {
	need python3 gnuplot
	"$run" --quick --out here native >shown
	grep -Eq '^hold: trie +[0-9]+ +[0-9]+' shown
	grep -q '^hold,native,trie,1024,' here/native.csv
	grep -q '^native,' here/machine.csv
	copy_manual
	"$run" --publish --out here --tree tree >shown
	diff -r "$top/Documentation/results" tree/Documentation/results -x '*.svg'
}

test_figures_stand_beside_their_targets() {
	need python3
	cat >release.csv <<-EOF
	workload,engine,size,ns_per_op
	hold,release,1024,58
	hold,trie,1024,20
	sanders,release,1024,22
	sanders,trie,1024,20
	EOF
	"$run" --report --out . release >shown
	grep -Eq '^release hold .* at 2\^10 +2.90  >= 1.15 +met$' shown
	grep -Eq '^release sanders .* at 2\^10 +1.10  >= 1.15 +MISSED$' targets.txt
}

# If this fails, "make bench-docs" mends it.
test_manual_and_readme_show_what_the_csv_says() {
	need python3 gnuplot
	copy_manual
	"$run" --publish --out nowhere --tree tree >shown
	diff "$top/README.md" tree/README.md
	diff <(ls "$top/Documentation/results") <(ls tree/Documentation/results)
	# Plots differ with gnuplot's version.
	diff -r "$top/Documentation/results" tree/Documentation/results -x '*.svg'
}

test_a_part_measured_again_changes_alone() {
	local results=tree/Documentation/results

	need python3 gnuplot
	copy_manual
	mkdir new
	cat >new/qdisc.csv <<-EOF
	engine,size,jitter,ns_per_op
	netem,1024,20,990
	auto,1024,20,10
	EOF
	echo qdisc.csv >new/qdisc.files
	printf '%s\n' part,cpu,cores,compiler,kernel 'qdisc,Z80,1,cc,Linux 9' >new/machine.csv
	"$run" --publish --out new --tree tree >shown
	grep -q 'over .netem. |  | 99 |' tree/README.md
	grep -q 'Linux 9 on Z80' tree/README.md
	same "$(grep -A1 Z80 "$results/machine.inc" | tr -d '`\n')" '* Z80; 1 cores; cc; Linux 9:  qdisc.'
	diff <(grep -v ^qdisc "$top/Documentation/results/machine.csv") \
		<(grep -v ^qdisc "$results/machine.csv")
}

test_mistakes() {
	need python3
	exits 2 'nonesuch: no such part' "$run" nonesuch
	exits 1 'These parts failed: native' "$run" --report --out . native
}

check_main "$@"
