#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# pqctl on real queues. Starting a program is slow in an emulated guest, so each
# command checks as much as it can.

# shellcheck source=userspace/tests/tools/pqctl/guest/common.bash
. "$(dirname "$0")/common.bash"

max=18446744073709551615

test_order() {
	fresh --stable --engine dheap4 --reserve 100
	exits 0 '' pqctl push "$q" "$max" "$max"
	pqctl push "$q" <<<$'5 1\n0\n5 2\n9 3\n5 0'
	same "$(pqctl peek "$q")" '0 0'
	same "$(pqctl pop "$q")" '0 0'
	same "$(pqctl pop "$q" -n 2)" $'5 1\n5 2'
	same "$(pqctl pop "$q" --all --until 9)" $'5 0\n9 3'
	same "$(pqctl pop "$q" --count 7)" "$max $max"
	exits 1 '' pqctl pop "$q"
	exits 1 '' pqctl peek "$q"
}

test_many_items_in_small_batches() {
	fresh
	seq 3000 -1 1 | pqctl push "$q"
	limit max_batch 7
	seq 3001 3100 | pqctl push "$q" -
	pqctl wait "$q" --count 100 --timeout 0 >got
	pqctl pop "$q" --all >>got
	seq -f '%g 0' 3100 | cmp - got
}

test_lifetime() {
	fresh
	exits 4 'the queue exists' pqctl create "$q"
	exits 0 '' pqctl create --force "$q"
	exits 3 'absent: no such queue' pqctl remove absent "$q"
	exits 3 'no such queue' pqctl pop "$q"
	exits 2 "a queue's name has" pqctl create a/b
	exits 2 "a queue's name has" pqctl create ''
	exits 2 'choose another engine' pqctl create "$q" --engine parheap --clock monotonic
}

test_handles() {
	local h

	fresh --handles
	mapfile -t h < <(pqctl push "$q" <<<$'10 0\n20 1\n30 2\n40 3\n50 4')
	pqctl cancel "$q" "${h[0]}"
	exits 1 '1 of 2 items had already gone' pqctl cancel "$q" "${h[0]}" "${h[1]}"
	pqctl update "$q" "${h[4]}" 5
	pqctl update "$q" <<<"${h[2]} 60"
	exits 1 '' pqctl cancel --quiet "$q" <<<"${h[0]}"
	exits 2 'expected HANDLE KEY' pqctl update "$q" "${h[3]}"
	same "$(pqctl push --quiet "$q" 70)" ''
	same "$(pqctl pop "$q" --all)" $'5 4\n40 3\n60 2\n70 0'
}

test_times() {
	local start=${EPOCHREALTIME/./}000 key value

	fresh --clock realtime
	pqctl push "$q" <<<$'+1.5H 5400\n+2d 172800\n+90min 5400\n+100ms 0'
	read -r key value < <(pqctl wait "$q" --timeout 60s)
	((value == 0 && key >= start + 100000000 && key <= ${EPOCHREALTIME/./}000))
	exits 1 '' pqctl wait "$q" --timeout 20ms
	exits 2 "has a unit but no '+'" pqctl push "$q" 250ms
	exits 2 'out of range' pqctl push "$q" +213000d
	pqctl pop "$q" --all --early --until +1d >got
	pqctl pop "$q" --early >>got
	same "$(while read -r key value; do
		key=$((key - value * 1000000000))
		((key < start || key > ${EPOCHREALTIME/./}000)) || echo -n "$value "
	done <got)" '5400 5400 172800 '
}

# The writer holds its pipe open, so the item arrives only if push does not wait for more.
test_streams() {
	local line

	fresh
	mkfifo in got
	pqctl wait "$q" --all >got &
	exec 4<got
	pqctl push "$q" <in 4<&- &
	exec 3>in
	echo 7 8 >&3
	read -r -t 60 line <&4
	same "$line" '7 8'
	# Once its reader has gone, wait ends without taking another item.
	exec 4<&-
	echo 9 >&3
	exec 3>&-
	wait
	same "$(pqctl wait "$q" --keep --timeout 60s)" '9 0'
	exits 1 '' pqctl wait "$q" --count 2 --timeout 0
	same "$(<out)" '9 0'
}

test_a_signal_loses_nothing() {
	local first

	fresh
	seq 1000000000000 1000000019999 | pqctl push "$q"
	mkfifo pipe
	pqctl pop "$q" --all >pipe &
	exec 3<pipe
	read -r first <&3
	kill $!
	{ echo "$first" && cat <&3 && pqctl pop "$q" --all; } >got
	seq -f '%.0f 0' 1000000000000 1000000019999 | cmp - got
}

test_an_output_that_is_known_to_fail_costs_nothing() {
	fresh --handles
	exits 8 'standard output' bash -c "pqctl push $q 1 >&-"
	pqctl push "$q" 2 --quiet >&-
	exits 8 'standard output' bash -c "pqctl pop $q >&-"
	exits 8 'standard output' bash -c "pqctl wait $q >&-"
	mkfifo pipe
	exits 8 'Broken pipe' bash -c "pqctl pop $q 3<>pipe >pipe 3<&-"
	same "$(pqctl pop "$q" --all)" '2 0'
}

test_items_that_cannot_be_written_are_named() {
	fresh
	seq 1000 1299 | pqctl push "$q"
	exits 8 $'No space left on device; these items were popped but not written:\n1000 0' \
		bash -c "pqctl pop $q >/dev/full"
	# The file takes 1,024 bytes: 146 lines and a part of the next.
	exits 8 $'not written:\n1147 0\n1148 0' bash -c "ulimit -f 1; pqctl pop $q --all"
	same "$(wc -l <out)" 146
}

# dd sets O_NONBLOCK on the pipe, as some parents do. Nothing is read until it is full.
test_a_nonblocking_output_loses_nothing() {
	fresh
	seq 1000000000000 1000000009999 | pqctl push "$q"
	{ dd if=/dev/null oflag=nonblock status=none && pqctl pop "$q" --all; } | {
		# 4,096 lines fill it, and the next batch finds no room.
		while first=$(pqctl peek "$q") && ((${first% *} < 1000000005120)); do :; done
		cat
	} >got
	seq -f '%.0f 0' 1000000000000 1000000009999 | cmp - got
}

test_text_as_people_save_it() {
	fresh --stable
	printf '\xef\xbb\xbf# gr\xc3\xbc\xc3\x9fe\r\n\r\n\t1\t2  # x\r\n 3 4' | pqctl push "$q"
	printf '\xff\xfe5\0 \0006\0\r\0\n\0' | pqctl push "$q"
	exits 2 "standard input:3: value '1,5' is not a whole number" \
		pqctl push "$q" <<<$'7 8\n\n9 1,5\n10 11'
	exits 2 'input:1: too many words' pqctl push "$q" <<<'1 000 000'
	exits 2 'out of range' pqctl push "$q" <<<18446744073709551616
	exits 2 'the queue has no clock' pqctl push "$q" +1s
	exits 2 'create it with --handles' pqctl cancel "$q" 1
	same "$(pqctl pop "$q" --all)" $'1 2\n3 4\n5 6\n7 8'
}

test_limits() {
	fresh --max-items 2
	exits 7 $'full at 2 items; pop some, or wait for room with --timeout\npqctl: entries done before that: 2' \
		pqctl push "$q" <<<$'1\n2\n3'
	pqctl push "$q" --timeout forever 3 &
	pqctl pop "$q"
	wait $!
	limit max_items 100
	# The queue that fails is the last one allowed, which is not why it fails.
	limit max_queues "$(pqctl limits | awk '$1 == "queues" { print $2 + 1 }')"
	exits 7 'a queue may hold 100 items' pqctl create "$q.2" --reserve 101
	limit max_queues 1
	exits 7 'a user may have 1 queues' pqctl create "$q.2"
	[[ $(pqctl limits --json) == *'"max_queues": 1, "max_items": 100,'* ]]
}

test_permissions() {
	fresh --mode 604
	undo="chmod $(stat -c %a /dev/pq) /dev/pq"
	chmod 600 /dev/pq
	exits 6 'install the udev rule' as_nobody pqctl list
	chmod 660 /dev/pq
	exits 6 'usermod -aG pq' as_nobody pqctl peek "$q"
	chmod 666 /dev/pq
	exits 1 '' as_nobody pqctl peek "$q"
	exits 6 "the queue's owner and mode" as_nobody pqctl push "$q" 1
	exits 6 'only its owner' as_nobody pqctl remove "$q"
}

test_no_device() {
	local hide='mount -t tmpfs none /dev'

	exits 5 'though the module is loaded' unshare -m sh -c "$hide && pqctl list"
	exits 5 "load the module with 'modprobe pqmod'" \
		unshare -m sh -c "$hide && mount -t tmpfs none /sys/class && pqctl pop q"
}

test_list_and_stats() {
	local odd=$'pqctl.z "\\\xc3\xa9\xff\xc2\x9b' counted

	fresh --engine dheap8 --clock boottime --mode 640 --slack 1.5ms
	undo="pqctl remove ${odd@Q}"
	pqctl create "$odd"
	pqctl push "$q" <<<$'1\n2\n3'
	pqctl pop "$q"

	pqctl list >table
	grep -Eq "^$q +[0-9]+ +2  dheap8 +boottime  640 +root +root +stable,persistent$" table
	grep -qF $'pqctl.z "\\\xc3\xa9\\xff\\xc2\\x9b ' table
	[[ $(pqctl list --json) == '[{'*'"slack_ns": 1500000}, {"name": "pqctl.z \u0022\u005c'$'\xc3\xa9''\udcff\u009b",'*'}]' ]]

	[[ $(pqctl stats) =~ $q\ +2\ +3\ +[0-9]+\ +3\ +1\ +0\ +0\  ]]
	pqctl stats "$q" >table
	grep -qx 'pops *1' table
	mapfile -t counted < <(pqctl stats "$q" --json --reset --interval 1ms --count 2)
	[[ ${counted[0]} == *'"inserts": 3,'* && ${counted[1]} == *'"size": 2,'*'"inserts": 0,'* ]]
}

check_main "$@"
