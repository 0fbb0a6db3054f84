#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The newest kernels are what the manual says, and take a module from outside the tree.
# shellcheck source=userspace/tests/check.sh disable=SC2016
. "$(dirname "$0")/../../check.sh"

# boots KERNEL CPUS 'MACHINE PAGE-SIZE'
boots() {
	"$top/userspace/vm/run" --kernel "$1" --cpus "$2" --module "$top/samples/idle" \
		sh -c 'echo $(nproc; uname -m; getconf PAGESIZE); uname -r; dmesg' >said
	same "$(head -n 1 said)" "$2 $3"
	dpkg --compare-versions "$(sed -n 2p said)" ge 6.13
	grep 'pq_idle: 66667 timed out, 33333 hung up' said
}

test_new() { boots new 2 'x86_64 4096'; }
test_arm64() { boots arm64 2 'aarch64 16384'; }
test_uml_new() { boots uml-new 1 'x86_64 4096'; }

check_main "$@"
