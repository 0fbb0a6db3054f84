#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# In a guest that has loaded pq_many.ko: 100,000 queues of 10 items are cheap.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

# took_at_most RESULT MEGABYTES
took_at_most() {
	local bytes

	bytes=$(<"/sys/module/pq_many/parameters/$1")
	echo "$1: $bytes"
	# Less than the items themselves would mean that the measurement is broken.
	((bytes >= 100000 * 10 * 16 && bytes <= $2 * 1000000))
}

test_bare_engines() {
	took_at_most engine_bytes 300
}

test_queues_with_their_debugfs_folders() {
	took_at_most queue_bytes 600
}

check_main "$@"
