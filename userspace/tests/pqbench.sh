# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of pqbench share, here and in the guest. Source check.sh first.

# shellcheck disable=SC2034
timer_engines=dheap2,dheap4,dheap8,dheap16,seqheap,trie,auto

# quick WORKLOAD [OPTION...]: a short run, as CSV.
quick() {
	pqbench "$1" --ops 2000 --warmup 500 --repeats 1 --format csv "${@:2}" 2>said ||
		fail "pqbench $*: $(<said)"
}

# column NAME: that column of the CSV on standard input, on one line.
column() {
	awk -F, -v name="$1" '
		NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; if (!at) exit 1; next }
		{ printf "%s%s", (NR > 2 ? " " : ""), $at } END { print "" }'
}

# checksum WORKLOAD [OPTION...]: the one checksum that all rows must have.
checksum() {
	local sums

	sums=$(quick "$@" --no-count | column checksum | tr ' ' '\n' | sort -u)
	[[ $sums =~ ^[0-9a-f]{16}$ ]] || fail "pqbench $*: checksums '$sums'"
	echo "$sums"
}

# agree 'OPTIONS' 'OPTIONS' WORKLOAD [OPTION...]: both sets of options give one checksum.
agree() {
	local first second

	# shellcheck disable=SC2086
	first=$(checksum "${@:3}" $1) && second=$(checksum "${@:3}" $2) || exit 1
	[[ $first == "$second" ]] || fail "${*:3}: '$1' gave $first, and '$2' gave $second"
}

# Ties, a move to the same key, a cancelled and a returning ID, and the extreme numbers.
write_small_trace() {
	cat >small.ops <<-EOF
	pop
	arm 7 50
	arm 18446744073709551615 50
	arm 3 50
	arm 7 50
	arm 4 18446744073709551615
	arm 5 9223372036854775808
	arm 6 20
	arm 0 0
	cancel 6
	cancel 99
	pop
	expire 49
	expire 50
	cancel 3
	arm 3 60
	arm 8 1
	arm 8 70
	expire 18446744073709551615
	arm 9 9
	EOF
	printf '%s\n' '0 0' '18446744073709551615 50' '3 50' '7 50' '3 60' '8 70' \
		'5 9223372036854775808' '4 18446744073709551615' >small.expected
}

# replays FILE.ops ENGINES [OPTION...]: each engine prints FILE.expected.
replays() {
	local engine

	for engine in ${2//,/ }; do
		pqbench replay "$1" --print --engine "$engine" "${@:3}" >got
		cmp got "${1%.ops}.expected" || fail "$1 on $engine ${*:3}"
	done
}

# replays_extra_traces ENGINES [OPTION...]
replays_extra_traces() {
	local expected count=0

	[[ -n ${PQ_EXTRA_TRACES-} ]] || skip 'PQ_EXTRA_TRACES is not set'
	for expected in "$PQ_EXTRA_TRACES"/*.expected; do
		[[ -e ${expected%.expected}.ops ]] || continue
		replays "${expected%.expected}.ops" "$@"
		count=$((count + 1))
	done
	((count)) || fail "$PQ_EXTRA_TRACES holds no .ops file with an .expected beside it"
}
