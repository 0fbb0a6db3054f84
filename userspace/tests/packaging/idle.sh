#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The example module, built in a folder of its own against what DKMS would keep.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../check.sh"

test_keeps_100000_idle_timeouts() {
	local built=$top/build/kernel/6.12 kernel

	kernel=$("$top/userspace/vm/kernel" 6.12)
	mkdir devel
	cp -R "$top/module/include" "$built/Module.symvers" devel
	cp -R "$top/samples/idle" .
	MAKEFLAGS='' make -C idle KDIR="$kernel/build" PQMOD=../devel W=1 KCFLAGS=-Werror \
		CONFIG_DEBUG_INFO_BTF_MODULES=

	"$top/userspace/vm/run" --no-build sh -c \
		'insmod idle/pq_idle.ko && rmmod pq_idle && dmesg && cat /sys/kernel/debug/pq/stats' >log
	grep 'pq_idle: 66667 timed out, 33333 hung up' log
	grep -E '^cancels:? +33333$' log
}

check_main "$@"
