#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The modules compile without a warning for kernels unlike those that we boot.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

# These kernels have headers only, so there is nothing to link against.
compile() {
	local kernel

	kernel=$("$top/userspace/vm/kernel" "$1")
	WERROR=1 "$top/scripts/build-modules" "$kernel/build" "$top/build/kernel/$1" -s \
		pqmod.o pqbench.o
	object=$top/build/kernel/$1/pqmod.o
}

# needs_none OBJECT REGEX: OBJECT uses no symbol of the kernel's that matches
needs_none() {
	nm --undefined-only --format=just-symbols "$1" >symbols
	[[ -s symbols ]]
	same "$(grep -xE "$2" symbols)" ''
}

test_without_smp_debugfs_or_tracing() {
	compile minimal
	needs_none "$object" 'debugfs_.*|.*trace.*|__per_cpu_offset'
}

test_with_clang() {
	compile clang
	readelf -p .comment "$object" | grep clang
}

# Debian exports these for its Android drivers. Other kernels would not link.
test_upstream_symbols_only() {
	needs_none "$top/build/kernel/6.12/pqmod.ko" \
		'put_ipc_ns|init_ipc_ns|task_work_add|can_nice|file_close_fd|__wake_up_pollfree'
}

# A checker returns what is wrong as a string. Only kernels with KUnit get them.
test_no_checker_in_a_normal_module() {
	grep -rhoP --include='*.c' '^(static )?const char \*\K\w*check\w*' "$top/module" >checkers
	nm --defined-only --format=just-symbols "$top/build/kernel/6.12/pqmod.ko" >symbols
	grep -qx pq_create symbols
	same "$(cut -d. -f1 symbols | grep -xFf checkers)" ''
}

check_main "$@"
