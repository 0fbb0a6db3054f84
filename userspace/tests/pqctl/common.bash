# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The harness, and queues that last as long as a case of pqctl's tests.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "${BASH_SOURCE[0]}")/../check.sh"

parameters=/sys/module/pqmod/parameters

# fresh OPTION...: makes the queue $q, until the case ends. The name $q.2 is free to use.
fresh() {
	q=pqctl.${FUNCNAME[1]#test_} undo=:
	trap 'eval "$undo"; pqctl remove --force "$q" "$q.2"' EXIT
	pqctl create "$q" "$@"
}

# limit NAME VALUE: sets a parameter of the module, until the case ends.
limit() {
	undo="echo $(<"$parameters/$1") >$parameters/$1; $undo"
	echo "$2" >"$parameters/$1"
}

as_nobody() {
	setpriv --reuid 65534 --regid 65534 --clear-groups "$@"
}

# Lets every user open the device, until the case ends.
open_to_all() {
	undo="chmod $(stat -c %a /dev/pq) /dev/pq; $undo"
	chmod 666 /dev/pq
}
