# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of pqbench share, here and in the guest. Source check.sh first.

# Both have commas between the names. The parallel heap has no handles, so it holds no timers.
all_engines=$(pqbench --help | sed -n '/^Engines: auto, /{s///; s/ //gp}')
[[ $all_engines ]] || fail "pqbench --help lists no engines"
# shellcheck disable=SC2034
timer_engines=${all_engines/,parheap/},auto

# quick WORKLOAD [OPTION...]: a short run, as CSV.
quick() {
	pqbench "$1" --ops 2000 --warmup 500 --repeats 1 --format csv "${@:2}" 2>said ||
		fail "pqbench $*: $(<said)"
}

# column NAME: that column of the CSV on standard input, on one line.
column() {
	local fields values=() at=0

	IFS=, read -ra fields
	until [[ ${fields[at]} == "$1" ]]; do
		at=$((at + 1))
	done
	while IFS=, read -ra fields; do
		values+=("${fields[at]}")
	done
	echo "${values[*]}"
}

# holds CONDITION...: in awk's arithmetic, where an empty value is a syntax error.
holds() {
	awk "BEGIN { exit !($*) }" || fail "line ${BASH_LINENO[0]}: not true: $*"
}

# checksum WORKLOAD [OPTION...]: the one checksum that all rows must have.
# New processes are dear in an emulated guest, so these start only pqbench.
checksum() {
	local sums sum

	quick "$@" --no-count >rows
	column checksum <rows >line
	read -ra sums <line
	[[ ${sums[0]} =~ ^[0-9a-f]{16}$ ]] || fail "pqbench $*: no checksum"
	for sum in "${sums[@]}"; do
		[[ $sum == "${sums[0]}" ]] || fail "pqbench $*: checksums ${sums[*]}"
	done
	echo "$sum"
}

# agree 'OPTIONS'... -- WORKLOAD [OPTION...]: all those sets of options give one checksum.
agree() {
	local sets=() set first=''

	while [[ $1 != -- ]]; do
		sets+=("$1")
		shift
	done
	for set in "${sets[@]}"; do
		# shellcheck disable=SC2086
		checksum "${@:2}" $set >sum
		first=${first:-$(<sum)}
		[[ $(<sum) == "$first" ]] || fail "${*:2}: '${sets[0]}' gave $first, '$set' $(<sum)"
	done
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
