#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make bench": from a run to CSV, and from CSV to tables and plots.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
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
	sanders,release,1024,18
	sanders,trie,1024,20
	EOF
	"$run" --report --out . release >shown
	grep -Eq '^release hold .* at 2\^10 +2.90  >= 0.95 +met$' shown
	grep -Eq '^release sanders .* at 2\^10 +0.90  >= 0.95 +MISSED$' targets.txt
}

# If this fails, "make bench-docs" mends it.
test_the_readme_shows_what_the_csv_says() {
	need python3 gnuplot
	copy_manual
	"$run" --publish --out nowhere --tree tree >shown
	diff "$top/README.md" tree/README.md
	# Plots differ with gnuplot's version.
	diff -r "$top/Documentation/results" tree/Documentation/results -x '*.svg'
}

test_the_csv_gives_every_figure_that_a_page_shows() {
	local figure

	need python3 gnuplot
	"$run" --manual figures
	grep -rhoP --include='*.rst' ':: results/\K.*' "$top/Documentation" >shown
	while read -r figure; do
		[[ -s figures/$figure ]] || fail "no part has made $figure"
	done <shown
	same "$(cd "$top/Documentation/results" && find . -type f ! -name '*.csv' -printf '%f\n')" \
		"$(grep -oP 'Documentation/results/\K[^)]*' "$top/README.md")"
}

test_csv_that_does_not_fit_is_not_published() {
	need python3 gnuplot
	copy_manual
	printf '%s\n' engine auto >qdisc.csv
	echo qdisc.csv >qdisc.files
	cp tree/Documentation/results/machine.csv .
	exits 1 'qdisc: its CSV does not fit' "$run" --publish --out . --tree tree qdisc
	diff -r "$top/Documentation/results" tree/Documentation/results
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
	"$run" --manual figures --tree tree
	same "$(grep -A1 Z80 figures/machine.inc | tr -d '`\n')" '* Z80; 1 cores; cc; Linux 9:  qdisc.'
	diff <(grep -v ^qdisc "$top/Documentation/results/machine.csv") \
		<(grep -v ^qdisc "$results/machine.csv")
}

test_mistakes() {
	need python3
	exits 2 'nonesuch: no such part' "$run" nonesuch
	exits 1 'These parts failed: native' "$run" --report --out . native
}

check_main "$@"
