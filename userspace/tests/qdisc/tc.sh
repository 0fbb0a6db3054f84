#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqnetem as tc shows it, and under the name netem.

[[ ${PQ_KERNEL-} ]] || { echo "this runs only in a test guest" >&2; exit 2; }
[[ ${in_namespace-} ]] || in_namespace=yes exec unshare --net "$0" "$@"
# shellcheck source=../check.sh
. "$(dirname "$0")/../check.sh"

# Each line changes the qdisc that the lines above have left.
netem_options='
limit 77
delay 100ms 20ms 25% distribution normal
delay 250s 3s
loss 1% 2% duplicate 3% 4% corrupt 5% 6%
loss state 1% 2% 3% 4% 5% ecn
loss gemodel 1% 2% 3% 4%
delay 1ms reorder 25% 50% gap 5
rate 5kbit -14 48 5
rate 400gbit
slot 1ms 2ms packets 3 bytes 4000
slot distribution pareto 1ms 100us
limit 0'

clear_loopback() {
	tc qdisc del dev lo root 2>/dev/null || :
}

# history KIND TC-OPTION...: what tc shows after each change, without kind and seed
history() {
	local options

	{
		echo "qdisc add dev lo root handle 1: $1"
		while read -r options; do
			echo "qdisc change dev lo root $1 $options"
			echo "qdisc show dev lo"
		done <<<"$netem_options"
		echo "qdisc add dev lo parent 1:1 handle 2: pfifo"
		echo "class show dev lo"
		echo "qdisc del dev lo root"
	} | tc "${@:2}" -batch - | sed -E 's/pqnetem/netem/g; s/,"seed":[0-9]+| seed [0-9]+//g'
}

test_shows_what_netem_shows() {
	trap clear_loopback EXIT
	history netem >theirs
	history pqnetem >ours
	history netem -json >>theirs
	history pqnetem -json >>ours
	grep -q 'slot distribution' ours
	diff theirs ours
}

# shows OPTIONS TEXT
shows() {
	# shellcheck disable=SC2086
	tc qdisc replace dev lo root handle 1: pqnetem $1
	same "$(tc qdisc show dev lo | sed 's/.* refcnt [0-9]* //')" "$2"
}

test_own_options() {
	trap clear_loopback EXIT
	shows 'keeporder delay 5ms limit auto 64mb' 'limit auto 64Mb delay 5ms keeporder'
	tc -json -stats qdisc show dev lo | python3 -c '
import json, sys
qdisc, = json.load(sys.stdin)
assert qdisc["options"]["limit_auto"] == 64 << 20 and qdisc["options"]["keeporder"], qdisc
assert 0 < qdisc["memory"] <= 4096 and qdisc["limit_drops"] == 0, qdisc'
	shows 'delay 5ms' 'limit 1000 delay 5ms'
	shows 'limit auto limit 5' 'limit 5'
	tc -details qdisc show dev lo | grep ' seed [0-9]'
	shows 'seed 18446744073709551615' 'limit 1000 seed 18446744073709551615'
	tc qdisc change dev lo root pqnetem limit auto
	tc qdisc show dev lo | grep 'limit auto [1-9]'
}

test_mistakes_are_explained() {
	local add=(tc qdisc add dev lo root pqnetem)

	exits 1 'size below 4gb' "${add[@]}" limit auto 0
	exits 1 'size below 4gb' "${add[@]}" limit auto 5gb
	exits 1 'whole number' "${add[@]}" seed
	exits 1 'whole number' "${add[@]}" seed -1
	exits 1 '[ keeporder ]' "${add[@]}" keep-order
	exits 1 '[ keeporder ]' "${add[@]}" help
	exits 2 'does tc find q_pqnetem.so' env TC_LIB_DIR=/nonexistent "${add[@]}"
}

# reload PARAMETER...: qdiscs of namespaces that have just ended may still hold the modules.
reload() {
	local module

	for module in sch_netem sch_pqnetem; do
		for _ in {1..20}; do
			[[ -d /sys/module/$module ]] || break
			rmmod "$module" 2>/dev/null || sleep 0.5
		done
	done
	insmod "$PQ_MODULES/sch_pqnetem.ko" "$@"
}

test_the_name_netem_cannot_be_shared() {
	trap reload EXIT
	reload
	rmmod sch_pqnetem
	modprobe sch_netem
	exits 1 'File exists' insmod "$PQ_MODULES/sch_pqnetem.ko" as_netem=1
	dmesg | grep "run 'rmmod sch_netem'"
}

test_the_kernels_own_cases_for_netem() {
	local suite=${PQ_SOURCE:?}/tools/testing/selftests/tc-testing cases

	need python3
	trap reload EXIT
	reload as_netem=1
	cp -r "$suite"/{*.py,plugins,plugin-lib} .
	cases=$(grep -c '"id":' "$suite/tc-tests/qdiscs/netem.json")
	python3 tdc.py --file "$suite/tc-tests/qdiscs/netem.json" | tee log
	same "$(grep '^ok ' log | grep -cvi skip)" "$cases"
	[[ ! -d /sys/module/sch_netem ]]
}

check_main "$@"
