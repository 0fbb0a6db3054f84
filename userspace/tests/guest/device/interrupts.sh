#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Kernel users in every context at once, on the kernels that have no KUnit.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

test_every_context_at_once() {
	[[ ! -d /sys/kernel/debug/kunit ]] || skip 'the KUnit suite pq_context does it here'
	insmod "$PQ_MODULES/pq_storm.ko" || fail "$(dmesg | grep pq_storm)"
	rmmod pq_storm
}

check_main "$@"
