# SPDX-License-Identifier: GPL-2.0

SUITES += manual-6.12

test-manual-%: tools examples modules-% ## every example of the README and the manual; T picks pages
	+@PQ_GUEST=$* PQ_PAGES='$T' $(run-tests) userspace/tests/manual/examples.py \
		$(if $T,,userspace/tests/manual/checker.sh)
