# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The harness, and queues that last as long as a case of pqctl's tests.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "${BASH_SOURCE[0]}")/../../../check.sh"

parameters=/sys/module/pqmod/parameters

# fresh OPTION...: makes the queue $q, until the case ends. The name $q.2 is free to use.
fresh() {
	q=pqctl.$BASHPID undo=:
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

# eventually COMMAND...: repeats COMMAND until it succeeds. The limit only ends a test that hangs.
eventually() {
	local end=$((SECONDS + 120))

	until "$@"; do
		((SECONDS < end)) || fail "line ${BASH_LINENO[0]}: '$*' never succeeded"
		sleep 0.02
	done
}

# counter NAME: of the queue $q
counter() {
	pqctl stats "$q" | awk -v name="$1" '$1 == name { print $2 }'
}

# counts NAME VALUE
counts() {
	[[ $(counter "$1") == "$2" ]]
}

# ends_with STATUS PID: waits for that process
ends_with() {
	local status=0

	wait "$2" || status=$?
	same "$status" "$1"
}

# values QUEUE: those of its items, in order, on one line
values() {
	pqctl dump --quiet "$1" | cut -d' ' -f2 | xargs
}

# without_module COMMAND...: unloads pqmod, runs COMMAND, and loads pqmod again.
without_module() {
	local dependents module

	dependents=$(ls /sys/module/pqmod/holders)
	for module in $dependents pqmod; do
		rmmod "$module"
	done
	"$@"
	for module in pqmod $dependents; do
		insmod "$PQ_MODULES/$module.ko"
	done
}
