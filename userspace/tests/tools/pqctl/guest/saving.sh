#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# dump and load on real queues. What load refuses unseen is in tests/tools/pqctl/pqctl.sh.

# shellcheck source=userspace/tests/tools/pqctl/guest/common.bash
. "$(dirname "$0")/common.bash"

sample=$top/userspace/tests/tools/pqctl/version-1.dump
hour=3600000000000

# edit SED-SCRIPT FILE
edit() {
	sed "$1; \$s/ .*/ unchecked/" "$2"
}

test_the_first_format_loads_with_every_setting() {
	fresh
	exits 0 '' pqctl load "$q.2" "$sample"
	same "$(pqctl dump "$q.2")" "$(sed 's/ #.*//' "$sample")"
	pqctl list >table
	grep -Eq "^$q.2 .* 6  seqheap +realtime +640 +nobody +users +stable,handles,unbuffered,persistent$" table
	same "$(pqctl dump --quiet "$q.2")" "$(grep '^[0-9]' "$sample")"
	same "$(pqctl pop "$q.2" --all --early)" "$(grep '^[0-9]' "$sample")"
}

# The pqctl of that release wrote this, in another boot, while job 2 was leased.
test_a_dump_of_release_1d5ed8a_loads() {
	local old=$top/userspace/tests/tools/pqctl/1d5ed8a.dump settings='/^[a-z]/!d; /^\(boot\|[a-z]*-ns\|end\) /d; s/ #.*//'

	fresh
	pqctl load "$q.2" "$old"
	same "$(values "$q.2")" '3 1 4 2 5'
	same "$(pqctl dump "$q.2" | sed "$settings")" "$(sed "$settings" "$old")"
}

test_an_empty_queue_with_defaults_is_saved_too() {
	fresh
	pqctl dump "$q" | tee saved | pqctl load "$q.2"
	same "$(sed '$s/ [0-9]*$//' saved)" $'pqctl-dump 1\nowner 0\ngroup 0\nend 0'
	pqctl dump "$q.2" | cmp - saved
	exits 2 'the queue has none' pqctl load "$q.3" --print <saved
	exits 8 'No space left' bash -c "pqctl dump $q >/dev/full"
}

test_load_prints_the_new_handles() {
	fresh
	pqctl load "$q.2" --print <"$sample" >loaded
	same "$(cut -d' ' -f1,2 loaded)" "$(grep '^[0-9]' "$sample")"
	awk '$2 != 1 { print $3 }' loaded | pqctl cancel "$q.2"
	same "$(pqctl dump -q "$q.2")" '1700000000000000000 1'
}

test_a_failure_loads_nothing() {
	fresh
	exits 4 'the queue exists' pqctl load "$q" "$sample"
	same "$(pqctl size "$q")" 0
	exits 2 'cut short' pqctl load "$q.2" < <(head -n -1 "$sample")
	exits 2 'refuses these settings' pqctl load "$q.2" < <(edit 's/ways 16/ways 15/' "$sample")
	exits 7 'max-items is only 5' pqctl load "$q.2" < <(edit 's/items 1000/items 5/; /^reserve/d' "$sample")
	exits 8 'No space left' bash -c "pqctl load $q.2 --print >/dev/full" <"$sample"
	limit max_items 999
	exits 7 'a queue may hold 999 items' pqctl load "$q.2" "$sample"
	exits 3 'no such queue' pqctl size "$q.2"
}

test_only_root_gives_a_queue_to_another() {
	fresh
	open_to_all
	exits 0 'now belongs to 65534:65534' as_nobody pqctl load "$q.2" < <(edit 's/^owner .*/owner 7/' "$sample")
}

# The dump is made to say that it is from a boot that began an hour before this one.
test_deadlines_keep_their_dates_over_a_reboot() {
	local clock got

	fresh --clock monotonic
	pqctl push "$q" <<<$'5 1\n7 2\n7 3\n9 4\n'"$((3 * hour)) 5"$'\n18446744073709551615 6'
	pqctl dump "$q" >saved
	exits 0 '' pqctl load "$q.2" saved
	same "$(pqctl dump -q "$q.2")" "$(pqctl dump -q "$q")"
	pqctl remove "$q.2"

	clock=$(awk '$1 == "clock-ns" { print $2 }' saved)
	edit "s/^boot .*/boot 1/; s/^clock-ns .*/clock-ns $((clock + hour))/" saved >older
	exits 0 'saved in another boot' pqctl load "$q.2" older
	mapfile -t got < <(pqctl pop "$q.2" --all --early)
	same "${got[*]:0:4} ${got[4]#* } ${got[5]}" '0 1 1 2 1 3 2 4 5 18446744073709551615 6'
	same $(((${got[4]% *} + hour / 120) / (hour / 60))) 120
}

test_a_wall_clock_that_is_behind_keeps_the_delays() {
	local wall

	fresh --clock monotonic
	pqctl push "$q" <<<$'now 1\n+1h 2'
	pqctl dump "$q" >saved
	wall=$(awk '$1 == "wall-ns" { print $2 }' saved)
	edit "s/^boot .*/boot 1/; s/^wall-ns .*/wall-ns $((wall + 24 * hour))/" saved >later
	exits 0 'the wall clock is earlier than the dump' pqctl load --quiet "$q.2" later
	same "$(pqctl pop "$q.2" --all | cut -d' ' -f2)" 1
	same "$(pqctl pop "$q.2" --early --until +1h | cut -d' ' -f2)" 2
}

test_an_endless_dump_is_refused() {
	fresh
	ulimit -v 100000
	exits 7 'max-items is only 1000' pqctl load "$q.2" < <(printf 'pqctl-dump 1\nmax-items 1000\n' && yes 1 1)
	limit max_bytes 1M
	exits 7 'may hold 1048576 bytes' pqctl load "$q.2" < <(echo pqctl-dump 1 && yes 1 1)
	limit max_items 100
	exits 7 'may hold 100 items' pqctl load "$q.2" < <(echo pqctl-dump 1 && yes 1 1)
}

test_a_million_ties_outlive_the_module() {
	fresh --stable
	awk 'BEGIN { srand(1); for (i = 0; i < 2 ^ 20; i++) print int(rand() * 1000), i }' >items
	pqctl push "$q" <items
	pqctl dump "$q" >saved
	pqctl pop "$q" --all >before
	sort -s -n -k1,1 items | cmp - before

	pqctl remove "$q"
	without_module exits 5 'modprobe pqmod' pqctl list
	pqctl load "$q" <saved
	pqctl pop "$q" --all | cmp - before
}

check_main "$@"
