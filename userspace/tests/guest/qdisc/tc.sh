#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqnetem as tc shows it, and under the name netem.

[[ ${PQ_KERNEL-} ]] || { echo "this runs only in a test guest" >&2; exit 2; }
[[ ${in_namespace-} ]] || in_namespace=yes exec unshare --net "$0" "$@"
# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"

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
	tc -json -stats qdisc show dev lo >shown
	grep -F '"limit_auto":67108864,"keeporder":true}' shown
	grep -E '"memory":[1-9][0-9]*,"sorted":0,"limit_drops":0,.*"packet_memory":0}' shown
	shows 'markdelay 100us mask 0xff00 rate 1mbit buffer 20ms' \
		'limit 1000 rate 1Mbit buffer 20ms markdelay 100us mask 0xff00'
	tc -json qdisc show dev lo |
		grep -F '"buffer":{"time":0.02},"markdelay":{"delay":0.0001,"mask":65280}'
	shows 'buffer 1s buffer 64kb markdelay 1ms' 'limit 1000 rate 1Mbit buffer 64Kb markdelay 1ms'
	tc -json qdisc show dev lo | grep -F '"buffer":{"size":65536}'
	clear_loopback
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
	exits 1 'a time such as' "${add[@]}" buffer
	exits 1 'a time such as' "${add[@]}" buffer 5gb
	exits 1 'a time such as' "${add[@]}" buffer 5000000000
	exits 1 'a time, such as' "${add[@]}" markdelay -1ms
	exits 1 'a time, such as' "${add[@]}" markdelay 1e30s
	exits 1 'a time, such as' "${add[@]}" markdelay 1
	exits 1 'not all zero' "${add[@]}" markdelay 1ms mask
	exits 1 'not all zero' "${add[@]}" markdelay 1ms mask 0
	exits 1 '[ keeporder ]' "${add[@]}" keep-order
	exits 1 '[ keeporder ]' "${add[@]}" help
	exits 2 'does tc find q_pqnetem.so' env TC_LIB_DIR=/nonexistent "${add[@]}"
}

test_surprises_are_warned_of() {
	local replace=(tc qdisc replace dev lo root pqnetem)

	trap clear_loopback EXIT
	exits 0 '' "${replace[@]}" loss 1% delay 5ms 1ms 25%
	exits 0 "use 'loss gemodel'" "${replace[@]}" loss 1% 25%
	exits 0 '' "${replace[@]}" loss gemodel 0.75% 74.25%
	exits 0 "without 'rate'" "${replace[@]}" buffer 10ms
	exits 0 'changes how often' "${replace[@]}" corrupt 1% 25%
}

# path OPTION...: a device whose packets go nowhere, with that qdisc
path() {
	ip link del path0 2>/dev/null || :
	[[ ! -d /proc/sys/net/ipv6 ]] || echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6
	ip link add path0 up type dummy
	ip address add 192.0.2.1/24 dev path0
	tc qdisc add dev path0 root "$@"
}

# send COUNT PEER: packets of one flow
send() {
	for _ in $(seq "$1"); do echo; done >"/dev/udp/192.0.2.$2/9"
}

# holds COUNT: so many packets stay, once those that are due have left
holds() {
	for _ in {1..100}; do
		tc -stats qdisc show dev path0 >shown
		! grep -q "backlog [0-9KM]*b $1p" shown || return 0
		sleep 0.1
	done
	fail "wanted $1 packets: $(<shown)"
}

test_marks_from_an_nftables_map() {
	need nft
	[[ $PQ_KERNEL != debug ]] || skip "this kernel has no nftables"
	trap 'ip link del path0; nft flush ruleset' EXIT
	path pqnetem markdelay 100s
	nft 'add table ip t
		add map ip t peers { type ipv4_addr : mark; elements = { 192.0.2.2 : 9 }; }
		add chain ip t out { type filter hook postrouting priority 0; }
		add rule ip t out meta mark set ip daddr map @peers'
	send 5 2
	send 7 3
	holds 5
	nft 'delete element ip t peers { 192.0.2.2 }; add element ip t peers { 192.0.2.3 : 9 }'
	send 5 2
	send 7 3
	holds 12
}

# Qdiscs of namespaces that have just ended may still hold the modules.
unload() {
	local module

	for module in sch_netem sch_pqnetem; do
		for _ in {1..20}; do
			[[ -d /sys/module/$module ]] || break
			rmmod "$module" 2>/dev/null || sleep 0.5
		done
	done
}

# reload PARAMETER...
reload() {
	ip link del path0 2>/dev/null || :
	unload
	insmod "$PQ_MODULES/sch_pqnetem.ko" "$@"
}

# Gives modprobe, and so the kernel, both modules as if installed, and ./modprobe.conf.
install_modules() {
	local folder

	folder=lib/modules/$(uname -r)
	mkdir -p "$folder"
	cp "$(modinfo -b "${MODPROBE_OPTIONS##* }" -n sch_netem)" \
		"$PQ_MODULES"/{pqmod,sch_pqnetem}.ko "$folder"
	depmod -b . 2>/dev/null
	touch modprobe.conf
	printf '#!/bin/sh\nMODPROBE_OPTIONS= exec %s -C %s/modprobe.conf -d %s "$@"\n' \
		"$(command -v modprobe)" "$PWD" "$PWD" >modprobe
	chmod +x modprobe
}

test_the_name_netem_cannot_be_shared() {
	trap reload EXIT
	install_modules
	unload
	modprobe sch_netem
	exits 1 'busy' ./modprobe sch_pqnetem as_netem=1
	dmesg | grep "run 'rmmod sch_netem'"
}

# As after a boot: neither module is loaded, and the first command asks for netem.
test_the_manuals_recipe_survives_a_reboot() {
	loader=$(</proc/sys/kernel/modprobe)
	trap 'echo "$loader" >/proc/sys/kernel/modprobe; clear_loopback; reload' EXIT
	install_modules
	grep -E '^ +(options|alias) ' "$top/Documentation/qdisc.rst" | sed 's/^ *//' >modprobe.conf
	unload
	echo "$PWD/modprobe" >/proc/sys/kernel/modprobe
	tc qdisc add dev lo root netem delay 1ms
	./modprobe sch_netem
	[[ ! -d /sys/module/sch_netem ]]
	same "$(cat /sys/module/sch_pqnetem/parameters/{as_netem,netem_*} | xargs)" 'Y Y Y'
}

test_parameters_give_netem_the_additions() {
	trap reload EXIT
	reload as_netem=1 netem_keeporder=1 netem_limit_auto=1
	path netem delay 250s
	exec 3>/dev/udp/192.0.2.2/9
	for _ in {1..1100}; do echo; done >&3
	holds 1100
	grep -q 'limit 1000 ' shown
	# Without a delay, only the packet of that same flow waits.
	tc qdisc change dev path0 root netem
	echo >&3
	send 3 3
	holds 1101

	path netem delay 250s limit 10
	send 20 2
	holds 10
	path pqnetem delay 250s
	send 1100 2
	holds 1000
}

test_the_kernels_own_cases_for_netem() {
	local suite=${PQ_SOURCE:?}/tools/testing/selftests/tc-testing cases

	need python3
	trap reload EXIT
	reload as_netem=1
	cp -r "$suite"/{*.py,plugins,plugin-lib} .
	# With pyroute2, tdc.py would put a device into the namespace of process 1, not ours.
	echo 'raise ImportError' >pyroute2.py
	cases=$(grep -c '"id":' "$suite/tc-tests/qdiscs/netem.json")
	python3 tdc.py --file "$suite/tc-tests/qdiscs/netem.json" | tee log
	same "$(grep '^ok ' log | grep -cvi skip)" "$cases"
	[[ ! -d /sys/module/sch_netem ]]
}

check_main "$@"
