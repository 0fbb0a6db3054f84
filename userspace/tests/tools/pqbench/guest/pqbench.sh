#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# pqbench's kernel and device backends.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"

test_backends_pop_the_same_keys() {
	local kernel='--backend kernel --engine rbtree,minheap,splay,auto'

	agree '--engine binary' "$kernel" "$kernel --layer queue" '--backend device' -- hold --size 300
	agree '' "$kernel" '--backend device' -- sanders --size 300 --keys wide --batch 9
	agree '' "$kernel" '--backend device' -- sort --size 300
	agree '' '--backend device --engine dheap4,seqheap,trie' -- hold --size 300 --batch 256
}

test_the_timerqueue_layer() {
	local queues='--backend kernel --layer timerqueue --engine rbtree,auto'

	! grep -q ' timerqueue_linked_add$' /proc/kallsyms || queues+=,linked
	agree '' "$queues" -- hold --size 300
	agree '' "$queues" '--backend kernel --engine hrtimer' -- rearm --size 300 --pattern nudge
	[[ $queues == *linked ]] || exits 2 'Linux 7.1' pqbench hold --backend kernel --engine linked
	exits 2 'only the default engine' pqbench hold --layer timerqueue --engine dheap4
	exits 2 'needs a locked queue' pqbench hold --layer timerqueue --threads 2
}

test_rearm() {
	agree '' '--backend kernel --engine hrtimer,rbtree,auto' '--backend kernel --layer timer' \
		'--backend device --engine timerfd,auto' '--backend device --batch 100' -- \
		rearm --size 300
}

test_patterns() {
	local pattern

	for pattern in restart fire; do
		agree '--backend kernel --engine rbtree,hrtimer,auto' '--backend kernel --layer timer' -- \
			rearm --size 300 --pattern "$pattern"
		quick rearm --backend kernel --engine wheel --size 300 --pattern "$pattern" >out.csv
	done
}

test_latency_and_lateness() {
	local worst

	quick hold --backend kernel --engine rbtree,auto --size 99 --no-count --latency >hold.csv
	quick expire --backend kernel --engine hrtimer,wheel,auto --size 99 --no-count >expire.csv
	column max_ns <hold.csv >worst
	column max_ns <expire.csv >>worst
	same "$(wc -w <worst)" 5
	for worst in $(<worst); do
		((0 < worst && worst < 2 ** 32 - 1))
	done
}

test_shape() {
	quick shape --engine netem,auto --size 99 --jitter 50% --no-count >out.csv
	same "$(column engine <out.csv) $(column jitter <out.csv)" 'netem auto 50 50'
	same "$(column ops <out.csv)" '2000 2000'
}

buffered() {
	awk '$1 == "buffered" { print $2 }' /sys/kernel/debug/pq/stats
}

test_make_run_shows_the_buffers_at_work() {
	local before

	(($(nproc) > 1)) || skip 'one CPU needs no buffers'
	before=$(buffered)
	sed -n '/pqbench produce/,/[^\\]$/p' "$top/scripts/demo" >load
	sh -e load >shown 2>said
	(($(buffered) > before))
}

total() {
	awk -v name="$1" '$1 == name { print $2 }' /sys/kernel/debug/pq/stats
}

test_the_stock_shows_in_debugfs_and_shrinks_when_idle() {
	local parameter=/sys/module/pqmod/parameters/stock_kib kib waits tries

	waits=$(total stock_waits)
	kib=$(<"$parameter")
	echo 0 >"$parameter"
	quick hold --backend kernel --layer timerqueue --size 999 >out.csv || :
	echo "$kib" >"$parameter"
	(($(total stock_waits) > waits + 900))
	quick hold --backend kernel --layer timerqueue --size 9999 >out.csv
	(($(total stock_bytes) > 0))
	for ((tries = 0; tries < 100 && $(total stock_bytes); tries++)); do
		sleep 0.2
	done
	same "$(total stock_bytes)" 0
}

test_inexact_queues_are_marked() {
	same "$(quick rearm --backend kernel --engine wheel,auto --size 99 | column exact)" '0 1'
	same "$(quick hold --backend device --engine mqueue,auto --size 99 | column exact)" '0 1'
}

test_threads() {
	same "$(quick hold --backend kernel --engine rbtree,auto --size 99 --threads 3 | column threads)" '3 3'
	same "$(quick hold --backend device --size 99 --threads 3 --batch 8 | column threads)" 3
	agree '' '--backend kernel --engine hrtimer,auto' -- rearm --size 99 --threads 3
}

test_engines_report_moves_and_bytes() {
	local backend

	for backend in kernel device; do
		quick hold --backend "$backend" --size 300 --batch 4 >out.csv
		[[ $(column max_moves <out.csv) == [1-9]* && $(column bytes_per_item <out.csv) == [1-9]* ]]
	done
}

test_emulation_is_marked() {
	local wanted=real

	[[ $PQ_KERNEL == uml ]] && wanted=uml
	grep -q '^model name.*QEMU TCG' /proc/cpuinfo && wanted=emulated
	same "$(quick hold --size 9 | column timing)" "$wanted"
	[[ $wanted != emulated ]] || grep -q 'emulated' said
}

test_replay() {
	write_small_trace
	replays small.ops rbtree,auto --backend kernel
	replays small.ops dheap4,seqheap,trie --backend device
	agree '--engine auto' '--backend kernel' -- replay small.ops
	grep -Eq 'Choose .*rbtree' said
	exits 2 'hrtimer cannot run replay' pqbench replay small.ops --backend kernel --engine hrtimer
}

test_extra_traces() {
	replays_extra_traces "${timer_engines%,auto}" --backend device
	replays_extra_traces rbtree,auto --backend kernel
}

test_a_killed_run_ends() {
	local threads status

	for threads in 1 2; do
		status=0
		timeout -s KILL 0.5 pqbench rearm --backend kernel --engine hrtimer --size 999 \
			--ops 2^40 --threads "$threads" || status=$?
		same "$status" 137
		checksum hold --backend kernel --size 9
	done
}

test_errors_say_what_to_do() {
	exits 2 'only timers' pqbench hold --backend kernel --engine wheel
	exits 1 'mqueue: too many items' pqbench hold --backend device --engine mqueue --size 2^17
	need setpriv
	exits 1 'for root only' setpriv --bounding-set -sys_admin pqbench hold --backend kernel
	rmmod pqbench
	trap 'insmod "$PQ_MODULES/pqbench.ko"' EXIT
	exits 1 'modprobe pqbench' pqbench hold --backend kernel
}

check_main "$@"
