#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Keys as people type them, and deadlines that pqctl keeps to.

# shellcheck source=userspace/tests/tools/pqctl/guest/common.bash
. "$(dirname "$0")/common.bash"

export TZ=EET-2

# takes WORD KEY [WARNING]
takes() {
	exits 0 "${3-}" pqctl push "$q" "$1"
	same "$(pqctl pop "$q" --early)" "$2 0"
}

test_numbers_and_names() {
	fresh --engine TRIE --max-items 1M --reserve 1e3
	[[ $(pqctl ls --format JSON) == *'"engine": "trie",'*'"max_items": 1048576,'* ]]
	pqctl push "$q" <<<$'1e6 512KiB\n1M 2^20\n2^30'
	exits 2 'write 65536' pqctl push "$q" 65,536
	exits 2 'may have been rounded' pqctl push "$q" <<<1.23457E+18
	exits 2 'write +5m' pqctl push "$q" 5m
	exits 2 'the queue has no clock' pqctl push "$q" 09:00
	same "$(pqctl pop "$q" --count 1K --until 2^20)" $'1000000 524288\n1048576 1048576'
	pqctl rm "$q"
	exits 3 'no such queue' pqctl peek "$q"
}

test_dates_agree_with_date() {
	local when

	fresh --clock REALTIME
	for when in @4102444800 @1.5 2100-01-01T09:00:00Z 2100-01-01T09:00 '2100-01-01 09:00:00.25' \
		2100-01-01T09:00-05:30 2100-01-01 "$(date -Ins)"; do
		takes "$when" "$(date -d "$when" +%s%N)"
	done
	# In a zone where it is about noon, the day does not change meanwhile.
	TZ=NOON$(($(date -u +%-H) - 12))
	takes 15:00 "$(date -d 15:00 +%s%N)"
	takes 09:00 "$(date -d 09:00 +%s%N)" "write 'tomorrow 09:00'"
	takes 'tomorrow 09:00' "$(date -d 'tomorrow 09:00' +%s%N)"
	exits 2 'not on the calendar' pqctl push "$q" 2100-02-30
	exits 2 'write +5s' pqctl push "$q" +5
	exits 2 'write +1M' pqctl push "$q" 1M
	exits 2 'write @1900000000.5 for seconds' pqctl push "$q" 1900000000.5
}

test_a_date_on_another_clock_is_as_far_away() {
	fresh --clock MONOTONIC
	pqctl push "$q" <<<$'+1h30m 3\n+5sec 1\n@0 0'
	pqctl push "$q" "@$((EPOCHSECONDS + 3600))" 2
	same "$(pqctl pop "$q" --early --all | cut -d' ' -f2 | xargs)" '0 1 2 3'
}

test_another_unit_gets_one_warning() {
	local now=$EPOCHSECONDS

	fresh --clock realtime --handles
	exits 0 'for seconds since 1970, write @1900000000' pqctl push "$q" 1900000000
	exits 0 'for milliseconds since 1970, write @1900000000.050' \
		pqctl update "$q" "$(<out)" 1900000000050
	exits 0 'write @1900000000.000050' pqctl pop "$q" --until 1900000000000050
	same "$(<out)" '1900000000050 0'
	same "$(seq "$now" $((now + 9)) | pqctl push --quiet "$q" 2>&1 | wc -l)" 1
	exits 0 '' pqctl push "$q" <<<$'0\n'"${now}000000000"

	pqctl create "$q.2" --clock boottime
	exits 0 "since boot; for seconds since 1970, write @$now" pqctl push "$q.2" "$now"
	exits 0 "write @$now.000000000" pqctl push "$q.2" "${now}000000000"
	exits 0 "write @$now.000" pqctl push "$q.2" "${now}000"
}

test_a_number_that_is_no_likely_time_gets_a_warning() {
	local clock

	fresh
	exits 0 '' pqctl push "$q" 42
	for clock in realtime monotonic boottime; do
		pqctl create "$q.2" --clock "$clock" --handles
		exits 0 "'now 42' for a value" pqctl push "$q.2" 42
		exits 0 'write +30s for seconds from now' pqctl update "$q.2" "$(<out)" 30
		pqctl clear "$q.2"
		pqctl push "$q.2" <<<$'0\nnow\n+1s\n+1d'
		exits 0 '' pqctl push "$q.2" < <(pqctl dump --quiet "$q.2")
		pqctl remove "$q.2"
	done
}

test_dates_keep_their_order_on_every_clock() {
	local clock

	fresh
	for clock in realtime monotonic boottime; do
		pqctl create "$q.2" --clock "$clock"
		{ seq -f '2100-01-01T09:00Z %g' 3 200 && printf '1971-01-02 2\n1971-01-01 1\n'; } | pqctl push "$q.2"
		same "$(values "$q.2")" "$(seq 200 | xargs)"
		same "$(pqctl dump --quiet "$q.2" | cut -d' ' -f1 | uniq | wc -l)" 3
		pqctl remove "$q.2"
	done
}

test_wait_shows_only_what_is_due() {
	local keep

	fresh --clock monotonic
	pqctl push "$q" +1h 2
	for keep in --keep --all; do
		pqctl push "$q" 1 1
		RIVAL="pqctl pop $q >&2" exits 1 '1 1' env LD_PRELOAD="$top/build/tests/pqctl/rival.so" \
			pqctl wait "$q" "$keep" --timeout 50ms
		same "$(<out)" ''
	done
	pqctl push "$q" 1 1
	same "$(pqctl wait "$q" --keep --timeout 0)" '1 1'
}

check_main "$@"
