#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqbench import, on traces recorded in the guests and on small made-up ones.

# shellcheck source=userspace/tests/check.sh
. "$(dirname "$0")/../../check.sh"
# shellcheck source=userspace/tests/tools/pqbench/common.bash
. "$top/userspace/tests/tools/pqbench/common.bash"
traces=$top/userspace/tests/tools/pqbench/traces/fixtures
# shellcheck source=userspace/tests/tools/pqbench/traces/order.sh
. "$traces/../order.sh"

# events: turns lines of "CPU EVENT ADDRESS FIELDS..." into tracefs text, where a start goes on
events() {
	local cpu event address fields

	while read -r cpu event address fields; do
		[[ $event != *_start ]] || fields+=' more=0'
		printf '%16s [%03d] d.h1. 5.000001: %s: %s=%s %s\n' 'my task-7' "$cpu" "$event" \
			"${event%%_*}" "$address" "$fields"
	done
}

# Standard input's operations, on one line
imported() {
	events | pqbench import 2>said | paste -s -d ';'
}

test_replay_fires_as_the_kernels_did() {
	local trace timers

	for trace in "$traces"/{6.1,6.12}-{perf,trace-cmd,tracefs}.txt; do
		for timers in hrtimer wheel; do
			check_order "$trace" "$timers"
		done
	done
}

test_every_engine_fires_alike() {
	local engine

	pqbench import "$traces/6.12-perf.txt" -o t.ops
	pqbench replay t.ops --print >wanted
	for engine in ${timer_engines//,/ }; do
		pqbench replay t.ops --print --engine "$engine" | cmp - wanted
	done
}

test_two_tools_agree_on_one_run() {
	local kernel timers

	for kernel in 6.1 6.12; do
		for timers in hrtimer wheel; do
			pqbench import -t "$timers" "$traces/$kernel-tracefs.txt" >a.ops
			pqbench import -t "$timers" "$traces/$kernel-trace-cmd.txt" | diff a.ops -
		done
	done
}

# Older kernels log a cancel before each firing and each move.
test_older_kernels_import_alike() {
	sed -E -e '/hrtimer_expire_entry|was_armed=1/ { h
		s/hrtimer_[a-z_]*: (hrtimer=[0-9a-f]*).*/hrtimer_cancel: \1/p; g }' \
		"$traces/6.1-tracefs.txt" >old.txt
	(($(wc -l <old.txt) > $(wc -l <"$traces/6.1-tracefs.txt") + 40))
	pqbench import "$traces/6.1-tracefs.txt" >new.ops
	pqbench import old.txt | diff new.ops -
	sed -i 's/ was_armed=.//' old.txt
	check_order old.txt hrtimer
}

test_cpus_and_clocks_are_kept_apart() {
	local trace=$traces/6.12-perf.txt

	same "$(pqbench import "$trace" | grep '#' | paste -s -d ' ')" \
		'# CPU 0, monotonic # CPU 0, boottime # CPU 1, monotonic # CPU 1, realtime'
	same "$(pqbench import --cpu 1 --clock Realtime "$trace" | grep '#')" '# CPU 1, realtime'
	same "$(pqbench import --merge "$trace" | grep -c '#')" 3
	exits 1 'no timer in the trace matches' pqbench import --cpu 7 "$trace"
}

test_the_firing_tells_cpu_and_clock() {
	same "$(imported <<-EOF
		0 hrtimer_start a expires=10
		0 hrtimer_start b expires=20
		0 hrtimer_start c expires=1700000000000000000
		0 hrtimer_start d expires=9223372036854775807
		3 hrtimer_expire_entry a now=11
		0 hrtimer_expire_entry b now=1700000000000000000
	EOF
	)" "$(printf %s '# CPU 0, monotonic;arm 4 9223372036854775807;cancel 4;' \
		'# CPU 0, realtime;arm 2 20;arm 3 1700000000000000000;pop;cancel 3;' \
		'# CPU 3, monotonic;arm 1 10;pop')"
}

test_clock_as_each_tool_prints_it() {
	local clock fields

	while read -r clock fields; do
		same "$(imported <<<"0 hrtimer_setup a $fields
			0 hrtimer_start a expires=1")" "# CPU 0, $clock;arm 1 1;cancel 1"
	done <<-EOF
		tai clockid=CLOCK_TAI mode=ABS
		boottime clockid=0x7 mode=0x1
		realtime clockid=CLOCK_REALTIME mode=0x8
		monotonic clockid=CLOCK_REALTIME mode=0x9
		monotonic clockid=CLOCK_REALTIME mode=REL|HARD
	EOF
}

test_a_move_is_one_operation() {
	same "$(imported <<-EOF
		0 timer_start a expires=10 [timeout=1] cpu=1
		0 timer_cancel a
		0 timer_start a expires=20 [timeout=1] cpu=1
		0 timer_cancel a
		0 timer_start a expires=30 [timeout=1] cpu=2
	EOF
	)" '# CPU 1, jiffies;arm 1 10;arm 1 20;cancel 1;# CPU 2, jiffies;arm 1 30;cancel 1'
}

# From Linux 7.3, a timer that is due when a program starts it leaves its queue at once.
test_a_timer_that_starts_expired_is_not_pending() {
	same "$(imported <<-EOF
		0 hrtimer_start a expires=10 was_armed=0
		0 hrtimer_start_expired a
		0 hrtimer_start b expires=20 was_armed=0
		0 hrtimer_start_expired b
		0 hrtimer_start b expires=30 was_armed=0
		0 hrtimer_expire_entry b now=31
	EOF
	)" '# CPU 0, monotonic;arm 1 10;cancel 1;arm 2 20;cancel 2;arm 2 30;pop'
	same "$(grep -c warning said)" 0
}

test_unknown_timer_events_get_a_warning() {
	local head='sh 1 [000] 1.000000:' name
	local start="$head hrtimer_start: hrtimer=a expires=5 softexpires=5"

	for name in hrtimer_moved timer:hrtimer_start_late timer_cancel_all; do
		printf '%s\n' "$start" "$head $name: hrtimer=a" "$head hrtimer_other: x=1" >t.txt
		exits 0 "unknown timer events left out: 2 (first '${name#*:}' on line 2)" pqbench import t.txt
	done
	printf '%s\n' "$start" "$head "{{,hr}timer_expire_exit,timer_base_idle,hrtimer_rearm}': x=1' \
		"$head "{itimer_state,tick_stop,'sched_wakeup: comm=timer_x'}': x=1' "# $head timer_x: x=1" |
		pqbench import 2>said
	same "$(grep -c warning said)" 0
}

test_firing_out_of_order_keeps_order_and_keys() {
	same "$(imported <<-EOF
		0 hrtimer_start a expires=10 mode=ABS|SOFT
		0 hrtimer_start b expires=20
		0 hrtimer_expire_entry b now=21
		0 hrtimer_expire_entry a now=22
	EOF
	)" '# CPU 0, monotonic;arm 1 10;arm 2 20;cancel 1;pop;arm 1 10;pop'
	grep -q 'set aside.*: 1$' said
}

test_timers_armed_before_are_left_out() {
	same "$(imported <<-EOF
		0 hrtimer_start a expires=50
		0 hrtimer_cancel b
		0 hrtimer_expire_entry b now=9
		0 hrtimer_cancel c
		0 hrtimer_start b expires=20
		0 hrtimer_expire_entry b now=21
	EOF
	)" '# CPU 0, monotonic;arm 1 50;arm 2 20;pop;cancel 1'
	grep -q 'armed before.*: 2$' said
	same "$(grep -c warning said)" 0
}

test_lost_events_get_a_warning() {
	local line

	while IFS= read -r line; do
		{ events <<<'0 hrtimer_start a expires=1' && echo "$line"; } >t.txt
		exits 0 'warning: events were lost (first noted on line 2)' pqbench import t.txt
	done <<-EOF
		CPU:1 [LOST 312 EVENTS]
		CPU:1 [LOST EVENTS]
		CPU:0 [312 EVENTS DROPPED]
		CPU:0 [EVENTS DROPPED]
		# entries-in-buffer/entries-written: 339/340   #P:2
		##### CPU 1 buffer started ####
		         swapper     0 [001]     7.100200: PERF_RECORD_LOST lost 312
		Processed 9000 events and lost 2 chunks!
	EOF
	imported <<<$'0 hrtimer_start a expires=1\n0 hrtimer_expire_entry a\n0 hrtimer_expire_entry a'
	grep -q 'warning: .*start was lost.*: 1$' said
	for line in "$traces"/*.txt; do
		pqbench import "$line" 2>said >t.ops
		same "$(grep -c 'events were lost\|unknown' said)" 0
	done
}

test_text_as_people_save_it() {
	local trace=$traces/6.1-perf.txt

	pqbench import "$trace" >wanted
	sed 's/$/\r/' "$trace" | iconv -t UTF-16 | pqbench import | cmp - wanted
	tr 'a-z ' 'A-Z\t' <"$trace" | sed G | pqbench import - | cmp - wanted
	printf '\357\273\277# caf\351\n%s' "$(<"$trace")" | pqbench import | cmp - wanted
}

test_faults_name_line_and_cause() {
	local message event

	while IFS='|' read -r message event; do
		{ echo && events <<<"$event"; } >t.txt
		exits 1 "t.txt:2: $message" pqbench import t.txt
		[[ ! -s out ]]
	done <<-EOF
		the event has no 'expires='|0 hrtimer_start a softexpires=5
		'expires=1e9' is not a 64-bit number|0 hrtimer_start a expires=1e9
		'expires=18446744073709551616' is not|0 timer_start a expires=18446744073709551616
		the timer's address is hidden|0 hrtimer_cancel (____ptrval____)
		the CPU is out of range|8192 hrtimer_cancel a
	EOF
	exits 1 ':1: no [CPU]' pqbench import <<<'sh-1 0d.h1. 12us : hrtimer_cancel: hrtimer=a'
	exits 1 ":1: the event has no 'hrtimer='" pqbench import <<<'sh 1 [0] 1.000000: hrtimer_start:'
	exits 1 ':1: this is perf'\''s binary data' pqbench import <<<PERFILE2h
	exits 1 ':1: the line is longer' pqbench import /dev/zero
	exits 1 'no hrtimer_start event' pqbench import <<<'arm 1 2'
	exits 1 'nowhere: No such file' pqbench import nowhere
	exits 1 'No space left' pqbench import "$traces/6.1-perf.txt" --output /dev/full
}

test_a_deadline_that_was_cut_short_is_refused() {
	local start='sh 1 [0] 1.000000: hrtimer_start: hrtimer=a expires=1234'

	printf %s "$start" >t.txt
	exits 1 't.txt:1: the input ends within the deadline' pqbench import t.txt
	printf %s "$start softexp" | pqbench import | grep -qx 'arm 1 1234'
}

# Whatever the width, the trace is refused or nothing changes.
test_cut_and_wrapped_lines_are_never_misread() {
	local trace timers width tool accepted=0

	for trace in "$traces"/6.12-{perf,trace-cmd,tracefs}.txt; do
		for timers in hrtimer wheel; do
			pqbench import -t "$timers" "$trace" >wanted 2>said
			for ((width = 42; width <= 222; width += 18)); do
				for tool in cut,-c1- fold,-w; do
					"${tool%,*}" "${tool#*,}$width" "$trace" >cut.txt
					pqbench import -t "$timers" cut.txt >got 2>said || continue
					[[ $(<got) == "$(<wanted)" ]] || fail "${tool/,/ }$width $trace, $timers"
					accepted=$((accepted + 1))
				done
			done
		done
	done
	((accepted))
}

# One line, cut at each place from its CPU on.
test_a_cut_line_is_never_misread() {
	local head='sh-7 [001] d.h1. 5.000001:' line length timers
	local before="$head hrtimer_start: hrtimer=a0a1 expires=1700000000000000000 softexpires=1
		$head timer_start: timer=b0b1 expires=30 [timeout=1] cpu=3 idx=1"
	local after="$head hrtimer_start: hrtimer=c0c1 expires=99 softexpires=1
		$head hrtimer_cancel: hrtimer=d0d1"

	for line in 'hrtimer_start: hrtimer=d0d1 function=f expires=1234 softexpires=1' \
		'timer:hrtimer_cancel: hrtimer=a0a1' 'hrtimer_init: hrtimer=c0c1 clockid=CLOCK_REALTIME mode=REL' \
		'hrtimer_expire_entry: hrtimer=a0a1 function=f now=1700000000000000001' \
		'timer_start: timer=e0e1 expires=40 [timeout=1] bucket_expiry=41 cpu=12 idx=1'; do
		timers=hrtimer
		[[ $line != timer_* ]] || timers=wheel
		line="$head $line"
		printf '%s\n' "$before" "$line" "$after" | pqbench import -t "$timers" >wanted 2>said
		for ((length = 10; length < ${#line}; length++)); do
			printf '%s\n' "$before" "${line::length}" "$after" >t.txt
			pqbench import -t "$timers" t.txt >got 2>said || continue
			[[ $(<got) == "$(<wanted)" ]] || fail "misread: ${line::length}"
		done
	done
}

test_no_event_is_dropped_in_silence() {
	local start='[000] 1.000000: hrtimer_start: hrtimer=a expires=5 softexpires=5' name

	for name in '#worker' 'timer_start:' 'a [7] b' '1.000000: h' 'x # y'; do
		printf '%s\n' "$name-9 $start" "$name-9 [000] 1.000001: sched_switch: a:1 [120] R" >t.txt
		pqbench import t.txt 2>said | paste -s -d ';' >got
		same "$(<got)" '# CPU 0, monotonic;arm 1 5;cancel 1'
	done
	exits 0 "lines start with '# ': 1" pqbench import <<<"sh-9 $start"$'\n'"# sh-9 $start"
	exits 1 ':1: the line holds two events' pqbench import <<<"sh-9 ${start}sh-9 $start"
	exits 1 ":2: the event has no 'hrtimer='" pqbench import \
		<<<"sh-9 $start"$'\n''sh-9 [000] 1.000001:hrtimer_cancel(hrtimer: 0xa)'
}

test_usage() {
	exits 0 '' pqbench import --help
	grep -q -- --timers out
	exits 2 'is not one of hrtimer, wheel' pqbench import --timers both
	exits 2 'expected a number' pqbench import --cpu -1
	exits 2 'expected monotonic' pqbench import --clock jiffies
	exits 2 "pqbench: '--bogus': no such option; try 'pqbench import --help'" pqbench import --bogus
	exits 2 '--output needs a value' pqbench import -mo
	exits 2 'one file' pqbench import a b
	exits 0 '' pqbench record --help
	grep -q -- --duration out
	exits 2 "--duration 'soon'" pqbench record --duration soon
	exits 2 'no time to record' pqbench record --duration 0s
	exits 1 'recording for 90 s' env PATH=/nowhere "$(command -v pqbench)" record --duration 1m30s \
		--buffer 512KiB
	exits 2 'not both' pqbench record --duration 1 true
	exits 1 'perf is not installed' env PATH=/nowhere "$(command -v pqbench)" record
}

check_main "$@"
