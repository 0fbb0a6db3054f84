#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# A short, seeded run of the fuzzer for the .ops reader and the importer.
# PQ_FUZZ_SECONDS makes it a long one.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../../check.sh"

test_fuzz_traces() {
	local fixture encoding budget=-runs=20000

	mkdir corpus
	for fixture in "$top"/userspace/tests/tools/pqbench/traces/fixtures/*.txt; do
		split -C 2000 "$fixture" "corpus/${fixture##*/}"
	done
	for encoding in UTF-8 UTF-16 UTF-16BE UTF-32; do
		printf '# \360\237\225\221\r\narm 1 18446744073709551615\ncancel 1\nPOP\nexpire 0' |
			iconv -f UTF-8 -t "$encoding" >"corpus/$encoding"
	done
	[[ ! ${PQ_FUZZ_SECONDS-} ]] || budget=-max_total_time=$PQ_FUZZ_SECONDS
	"$top/build/tests/fuzz/traces" "$budget" -seed="${PQ_SEED:-1}" -max_len=4096 \
		-artifact_prefix="$top/build/" corpus 2>&1 | tail -n 60 | tee log
	grep -q '^Done [0-9]* runs' log
}

check_main "$@"
