#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Short, seeded runs of the fuzzers that hold the engines and pq_timerqueue to the reference queue.
# PQ_FUZZ_SECONDS makes them long ones.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

fuzz() {
	local kind budget=-runs=200

	mkdir corpus
	# For each engine and mode: insert, change, delete or batch, and pop.
	for kind in {16..31}; do
		printf '%b' "\\x$(printf %x "$kind")" '\x00\xd0\x14\xc0\x15\xb8\x03\xc0' >"corpus/$kind"
	done
	[[ ! ${PQ_FUZZ_SECONDS-} ]] || budget=-max_total_time=$PQ_FUZZ_SECONDS
	"$top/build/tests/fuzz/$1" "$budget" -seed="${PQ_SEED:-1}" -max_len=256 -len_control=0 \
		-artifact_prefix="$top/build/" corpus 2>&1 | tail -n 60 | tee log
	grep -q '^Done [0-9]* runs' log
}

test_fuzz_engines() {
	fuzz engines
}

test_fuzz_engines_with_shrunken_trie() {
	fuzz engines-shrunk
}

test_fuzz_timerqueue() {
	fuzz timerqueue
}

check_main "$@"
