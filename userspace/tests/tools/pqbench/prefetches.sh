#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# GCC takes a function that only prefetches for one that does nothing, and drops
# the calls unless it has inlined them first. No result shows that.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

test_every_prefetch_is_compiled() {
	local program

	need objdump addr2line readelf
	program=$(command -v pqbench)
	[[ $(uname -m) == x86_64 ]] || skip "it knows only x86-64's instructions"
	readelf -S "$program" | grep -F .debug_line >/dev/null || skip "pqbench was built without -g"

	objdump -d --no-show-raw-insn "$program" | awk '$2 ~ /^prefetch/ { print $1 }' | tr -d : |
		addr2line -i -e "$program" | grep -o 'module/[^ ]*' | sort -u >compiled
	(cd "$top" && grep -rnE '^\s+\w*prefetch\w*\(' module/engine module/queue) | cut -d: -f1,2 |
		sort >written
	[[ -s written ]] || fail "found no prefetch in the source"
	comm -13 compiled written >dropped
	[[ ! -s dropped ]] || fail "no instruction comes from $(paste -sd' ' dropped)"
}

check_main "$@"
