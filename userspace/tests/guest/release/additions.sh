#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The kernel's interface has only grown. This runs first, in a guest that has
# loaded the release's sample module.
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

test_old_sample_module() {
	dmesg | grep 'pq_idle: 66667 timed out, 33333 hung up'
}

# device/symbols.sh holds today's list to the module and the library.
test_no_name_has_gone() {
	grep -E '^(kernel|library|parameter) ' "$PQ_RELEASE/userspace/tests/device/symbols.list" >old
	same "$(grep -vxFf "$top/userspace/tests/guest/device/symbols.list" old)" ''
}

check_main "$@"
